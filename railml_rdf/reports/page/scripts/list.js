// Writes the list of findings, and above it the elements that a search has found.

const PAGE_SIZE = 50;
const MOST_HITS = 5;
// The finding or element that each button stands for.
const itemOfButton = new WeakMap();

function choiceButton(className, item, choose, ...children) {
  const node = button(className, () => choose(item), ...children);
  itemOfButton.set(node, item);
  return node;
}

function highlight(...items) {
  for (const node of document.querySelectorAll(".finding, .hit")) {
    node.ariaCurrent = items.includes(itemOfButton.get(node)) ? "true" : null;
  }
}

function findingButton(finding) {
  const { level, message, rule, file, line } = finding;
  const icon = svgElement("svg", { class: "icon", viewBox: "-9 -9 18 18", "aria-hidden": true },
    svgElement("use", { href: `#mark-${level}` }));
  const source = html("span", "quiet", rule && `[${rule}] `, line ? `${file}:${line}` : file);
  return choiceButton("finding", finding, chooseFinding, icon, html("span", "", html("b", "", level), ` ${message} `, source));
}

function elementButton(element) {
  const { name, title, id, plan } = element;
  const more = [id !== title && id, plans.length > 1 && plan.name].filter(Boolean).join(", ");
  return choiceButton("hit", element, goToElement, html("span", "", `${name} `, html("b", "", title), " ", html("span", "quiet", more)));
}

/** Returns what stands under a finding: its lines of XML, or the details of a change. */
function underFinding({ rule, line, more }) {
  if (!more.length) return "";
  if (!rule) return html("pre", "", ...more.map((text) => html("span", "detail", text)));
  const indent = Math.min(...more.map(([, text]) => text.search(/\S/)).filter((n) => n >= 0));
  return html("pre", "", ...more.map(([number, text]) =>
    html("span", number === line ? "here" : "", `${number === line ? ">" : " "}${number} ${text.slice(indent)}`)));
}

/** Lists the first `count` of the matches. Those before `kept` are there already. */
function listFindings(matches, count, kept = 0) {
  const list = byId("findings");
  while (list.children[kept]) list.lastChild.remove();
  list.append(...matches.slice(kept, count).map((finding) => html("li", "", findingButton(finding), underFinding(finding))));
  byId("more").hidden = matches.length <= count;
  byId("matches").textContent = !findings.length ? `No ${NOUN}s.` : !matches.length ? `No ${NOUN} matches.`
    : `Showing ${formatted(list.children.length)} of ${formatted(matches.length)}.`;
}

/** Names the filters in words, since paper has no controls that would show them. */
function describeFilters(state, matches) {
  const used = FILTERS.filter((id) => state[id]).map((id) => `"${state[id]}"`), hidden = findings.length - matches.length;
  byId("filtered").textContent = hidden ? `Filtering by ${used.join(" and ")} hides ${counted(hidden, NOUN)}.` : "";
}

function listHits(search, hits) {
  const leftOut = plans.reduce((sum, plan) => sum + plan.leftOut, 0);
  byId("hits").hidden = !search.trim();
  byId("hits").replaceChildren(
    html("p", "quiet", hits.length ? `Found ${counted(hits.length, "element")}.` : "No element has this id or name.",
      leftOut ? ` The page leaves out ${counted(leftOut, "element")}, to stay quick.` : ""),
    shortList(hits, MOST_HITS, (element) => [elementButton(element)]),
  );
}
