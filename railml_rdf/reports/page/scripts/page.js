// Holds the state of the page, which is its filters and its choice, and keeps each part in step with it.

// A finding further down than this is shown only in the details, until "Show more" reaches it.
const MOST_LISTED_AT_ONCE = 500;
const view = new PlanView(chooseSymbol);
let state = {}, matches = [], marks = new Map();

/** Changes the state. `symbol` is the one to ring, of those that the chosen element has. */
function update(changes, { isStep = true, reveal = true } = {}) {
  const before = state;
  state = { ...state, stale: [], ...changes };
  const has = (...keys) => keys.some((key) => state[key] !== before[key]);
  const { plan, chosen, finding, route, stale } = state;
  if (has(...FILTERS)) applyFilters();
  if (has("search")) listHits(state.search, matchingElements(state).hits);
  if (has("plan")) offerRoutes(plan);
  // A button in the details would lose the focus if they were written again without need.
  if (has("plan", "chosen") || (!chosen && has("finding"))) {
    if (byId("details").contains(document.activeElement)) byId("details").focus({ preventScroll: true });
    showDetails(state);
  }
  byId("plan-choice").selectedIndex = plans.indexOf(plan);
  byId("route-choice").selectedIndex = plan.routes.indexOf(route) + 1;
  byId("stale").hidden = !stale.length;
  byId("stale").textContent = `This page does not have what the address names: ${stale.join(", ")}.`;
  highlight(finding, chosen);
  const symbol = [state.symbol, ...(finding?.places ?? []), chosen].find((each) => chosen && each?.subject === chosen);
  const keepsView = view.show(plan, marks, symbol, route);
  if (symbol && (reveal || !keepsView)) view.reveal(symbol);
  writeAddress(state, isStep);
}

function applyFilters() {
  for (const id of FILTERS) byId(id).value = state[id];
  byId("clear").ariaDisabled = !FILTERS.some((id) => state[id]);
  matches = matchingFindings(state);
  marks = marksOf(matches);
  listFindings(matches, PAGE_SIZE);
  describeFilters(state, matches);
  byId("scroller").scrollTop = 0;
}

function offerRoutes({ routes }) {
  byId("route-choice").replaceChildren(html("option", "", "No route"));
  for (const { title } of routes) byId("route-choice").append(html("option", "", title));
  byId("route-choice").hidden = !routes.length;
}

/** Returns the state in which a symbol is chosen. A route stays drawn while others on its plan are. */
function choiceOf(symbol, finding) {
  const { subject, plan } = symbol;
  const route = subject.route ? subject : plan === state.plan && !finding ? state.route : undefined;
  return { plan, chosen: subject, symbol, route, finding };
}

function chooseSymbol(symbol, isOnTour) {
  update(choiceOf(symbol), { isStep: !isOnTour, reveal: isOnTour });
}

function goToElement(element) {
  update(choiceOf(element));
  scrollToPlan();
}

function chooseFinding(finding) {
  const place = finding.places.find(({ plan }) => plan === state.plan) ?? finding.places[0];
  update(place ? choiceOf(place, finding) : { finding, chosen: undefined, route: undefined });
  scrollToPlan();
}

/** On a narrow screen, the plan and the details are below the list. */
function scrollToPlan() {
  const isBelow = byId("plan-panel").offsetTop > byId("findings-panel").offsetTop;
  byId(state.chosen?.at ? "plan-panel" : "details").scrollIntoView({ block: isBelow ? "start" : "nearest" });
}

/** The choice carries over from one revision to the other. */
function choosePlan(plan) {
  const twin = (element) => (plan.revision && element ? plan.byKey.get(element.key) : undefined);
  const finding = plan.revision ? state.finding ?? (twin(state.chosen) ? undefined : state.chosen?.findings[0]) : undefined;
  const chosen = finding?.places.find((place) => place.plan === plan)?.subject ?? twin(state.chosen);
  update({ plan, chosen, finding, route: twin(state.route) }, { reveal: false });
}

function search(text) {
  const { meant } = matchingElements({ ...state, search: text }), isNew = meant && meant !== state.chosen;
  update({ search: text, ...(isNew && choiceOf(meant)) }, { isStep: !state.search, reveal: Boolean(meant) });
}

function followAddress() {
  const named = readAddress(), { finding, plan } = named;
  named.chosen ??= finding?.places.find((place) => place.plan === plan)?.subject;
  update({ ...named, symbol: undefined }, { isStep: false });
  if (!named.chosen) view.fit();
  const position = matches.indexOf(finding), list = byId("findings");
  if (position < 0 || position >= MOST_LISTED_AT_ONCE) return;
  if (!list.children[position]) listMore(position + 1 - list.children.length);
  if (position) byId("scroller").scrollTop = list.children[position].offsetTop - byId("scroller").offsetTop;
}

function listMore(count) {
  const listed = byId("findings").children.length;
  listFindings(matches, listed + count, listed);
  highlight(state.finding, state.chosen);
  return byId("findings").children[listed];
}

function fitToWindow() {
  const used = new Set([...plans.flatMap(({ symbols }) => symbols.map(({ shape }) => shape)), ...data.sorts.map(({ mark }) => `mark-${mark}`)]);
  for (const item of byId("legend").querySelectorAll("[data-shape]")) item.hidden = !used.has(item.dataset.shape);
  // In a small window, what can be folded away leaves its room to the findings and the plan.
  byId("key").open = innerHeight > 750 && innerWidth > 800;
  if (document.querySelector("header").offsetHeight > innerHeight / 4) byId("notes")?.removeAttribute("open");
}

byId("search").addEventListener("input", ({ target }) => search(target.value));
byId("search").addEventListener("keydown", ({ key }) => key === "Enter" && byId("hits").querySelector(".hit")?.click());
for (const id of FILTERS.slice(1)) {
  byId(id).addEventListener("input", ({ target }) => update({ [id]: target.value }, { reveal: false }));
}
byId("clear").addEventListener("click", () => update(Object.fromEntries(FILTERS.map((id) => [id, ""])), { reveal: false }));
byId("more").addEventListener("click", () => listMore(PAGE_SIZE).firstChild.focus());
byId("skip").addEventListener("click", () => byId("details").focus());
byId("plan-choice").addEventListener("change", ({ target }) => choosePlan(plans[target.selectedIndex]));
byId("route-choice").addEventListener("change", ({ target }) => {
  const route = state.plan.routes[target.selectedIndex - 1];
  update({ route, chosen: route, finding: undefined });
});
window.addEventListener("hashchange", followAddress);
listenToPrinting(() => [matches, view.scene]);
fitToWindow();
followAddress();
