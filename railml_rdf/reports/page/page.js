// The list of findings or changes, the details of an element, and their ties to the plan.
// Text from the file only ever enters the page as text nodes.

const PAGE_SIZE = 50;
const NOUN = document.body.dataset.noun;
const FILTERS = ["severity", "rule", "element"].filter((id) => document.getElementById(id));
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
for (const line of data.plans.flatMap((plan) => [...plan.tracks, ...plan.platforms, ...plan.gone, ...plan.pieces])) {
  for (let i = 2; i < line.length; i++) line[i] += line[i - 2]; // They come as steps.
}
// A change may show on two plans.
for (const finding of data.findings) finding.places = [finding.place, finding.other].filter(Boolean);
const formatted = (number) => number.toLocaleString("en");
const view = new PlanView(chooseSymbol, describePlan);
let listed = PAGE_SIZE;

function html(name, className, ...children) {
  const element = document.createElement(name);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function describePlan(crowded) {
  const { source, undrawn, capped, tracks, symbols } = view.plan;
  byId("plan-note").textContent = [
    tracks.length || symbols.length ? source : "The file places no track and no core element.",
    crowded && `Zoom in for ${formatted(crowded)} more.`,
    undrawn && `Core elements with no place to draw: ${formatted(undrawn)}.`,
    capped && `Symbols left out to keep the page quick: ${formatted(capped)}.`,
  ].filter(Boolean).join(" ");
}

function showPlan(number) {
  byId("plan-choice").selectedIndex = number;
  const plan = data.plans[number];
  const used = new Set(plan.symbols.flatMap(({ shape, marks }) => [shape, ...Object.keys(marks ?? {}).map((m) => `mark-${m}`)]));
  for (const item of byId("legend").querySelectorAll("[data-shape]")) item.hidden = !used.has(item.dataset.shape);
  const choice = byId("route-choice");
  choice.replaceChildren(html("option", "", "No route"));
  for (const { title } of plan.routes) choice.append(html("option", "", title));
  choice.hidden = !plan.routes.length;
  view.show(plan);
}

function findingButton(finding) {
  const icon = svgElement("svg", { class: "icon", viewBox: "-9 -9 18 18", "aria-hidden": true },
    svgElement("use", { href: `#mark-${finding.severity}` }));
  const place = finding.line ? `${finding.file}:${finding.line}` : finding.file;
  const text = html("span", "", html("b", "", finding.severity), ` ${finding.message} `, html("span", "quiet", finding.rule ? `[${finding.rule}] ${place}` : place));
  const button = html("button", "finding", icon, text);
  button.addEventListener("click", () => chooseFinding(finding, button));
  return button;
}

function excerpt({ xml = [], line }) {
  const indent = Math.min(...xml.map(([, text]) => text.search(/\S/)).filter((n) => n >= 0));
  const rows = xml.map(([number, text]) =>
    html("span", number === line ? "here" : "", `${number === line ? ">" : " "}${number} ${text.slice(indent)}`));
  return rows.length ? html("pre", "", ...rows) : "";
}

function detailsOf({ details = [] }) {
  return details.length ? html("pre", "", ...details.map((text) => html("span", "detail", text))) : "";
}

function listFindings() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const matches = data.findings.filter((finding) => {
    finding.text ??= `${finding.message} ${finding.rule ?? finding.details.join(" ")} ${finding.file}:${finding.line}`.toLowerCase();
    return FILTERS.every((key) => [finding[key], ""].includes(byId(key).value))
      && words.every((word) => finding.text.includes(word));
  });
  const items = matches.slice(0, listed).map((finding) => html("li", "", findingButton(finding), detailsOf(finding), excerpt(finding)));
  byId("findings").replaceChildren(...items);
  byId("more").hidden = matches.length <= listed;
  byId("matches").textContent = data.findings.length
    ? `Showing ${formatted(items.length)} of ${formatted(matches.length)}.` : `No ${NOUN}.`;
}

function chooseFinding(finding, button) {
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  button.setAttribute("aria-current", "true");
  if (finding.route) {
    const [plan, route] = finding.route;
    if (view.plan !== data.plans[plan]) showPlan(plan);
    if (byId("details").contains(button)) traceRoute(route);
    else chooseRoute(route);
    byId("plan").scrollIntoView({ block: "nearest" });
    return;
  }
  traceRoute(-1);
  if (!finding.places.length) {
    view.choose(null);
    byId("details").replaceChildren(html("p", "quiet", `This ${finding.element} has no symbol on the plan.`));
    return;
  }
  const [plan, symbol] = finding.places.find(([number]) => data.plans[number] === view.plan) ?? finding.places[0];
  if (view.plan !== data.plans[plan]) showPlan(plan);
  // A button in the details would lose the focus if they were drawn again.
  if (byId("details").contains(button)) view.choose(symbol, true);
  else chooseSymbol(symbol, true);
  byId("plan").scrollIntoView({ block: "nearest" });
}

function chooseSymbol(number, reveal) {
  view.choose(number, reveal);
  const { element, title, properties, marks } = view.plan.symbols[number];
  const own = data.findings.filter(({ places }) => places.some(([plan, symbol]) => symbol === number && data.plans[plan] === view.plan));
  const unlisted = Object.values(marks ?? {}).reduce((sum, count) => sum + count, -own.length);
  byId("details").replaceChildren(
    html("h3", "", `${element ?? "net element"} ${title}`),
    html("ul", "", ...own.map((finding) => html("li", "", findingButton(finding), detailsOf(finding)))),
    html("p", "quiet", unlisted ? `${byId("findings-heading").textContent} past this page's cap: ${formatted(unlisted)}.` : own.length ? "" : `No ${NOUN}.`),
    propertyTable(properties),
  );
}

function propertyTable(properties) {
  return properties
    ? html("table", "", ...properties.map(([name, value]) => html("tr", "", html("th", "", name), html("td", "", value))))
    : html("p", "quiet", "Its properties are left out to keep the page small.");
}

/** The number -1 stands for no route. */
function traceRoute(number) {
  byId("route-choice").selectedIndex = number + 1;
  view.trace(view.plan.routes[number]);
}

function chooseRoute(number) {
  view.choose(null);
  traceRoute(number);
  if (number < 0) return byId("details").replaceChildren(html("p", "quiet", "Choose a symbol, a route or a finding."));
  const { title, arrives, forks, metres, pieces, undrawn, properties } = view.plan.routes[number];
  const own = data.findings.filter(({ route }) => route?.[1] === number && data.plans[route[0]] === view.plan);
  const length = metres === null ? "an unknown length" : `${formatted(metres)} m`;
  const outcome = !pieces.length && !undrawn ? "The file does not determine its path, so none is drawn."
    : arrives ? `It reaches its exit after ${length}${forks ? ", on the shortest of several ways" : ""}.`
      : `No way to its exit was found. It is drawn as far as the cross, over ${length}.`;
  byId("details").replaceChildren(
    html("h3", "", `route ${title}`),
    html("p", "", outcome, undrawn ? ` Net elements of it that the plan lacks: ${formatted(undrawn)}.` : ""),
    html("ul", "", ...own.map((finding) => html("li", "", findingButton(finding)))),
    propertyTable(properties),
  );
}

for (const id of ["search", ...FILTERS]) {
  byId(id).addEventListener("input", () => {
    listed = PAGE_SIZE;
    listFindings();
  });
}
byId("more").addEventListener("click", () => {
  listed += PAGE_SIZE;
  listFindings();
  byId("findings").children[listed - PAGE_SIZE].firstChild.focus();
});
byId("plan-choice").addEventListener("change", (event) => showPlan(event.target.selectedIndex));
byId("route-choice").addEventListener("change", (event) => chooseRoute(event.target.selectedIndex - 1));
byId("zoom-in").addEventListener("click", () => view.zoom(1.6));
byId("zoom-out").addEventListener("click", () => view.zoom(1 / 1.6));
byId("zoom-fit").addEventListener("click", () => view.fit());

showPlan(0);
listFindings();
