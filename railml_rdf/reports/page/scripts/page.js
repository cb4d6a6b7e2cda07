// Holds the state of the page, which is its filters and its choice, and keeps each part in step with it.

// A finding further down than this is shown only in the details, until "Show more" reaches it.
const MOST_LISTED_AT_ONCE = 500;
const NO_CHOICE = { chosen: undefined, finding: undefined, route: undefined };
const placeOn = (plan, finding) => finding?.places.find((place) => place.plan === plan);
const view = new PlanView(chooseSymbol);
let state = {}, matches = [], marks = new Map(), found = { hits: [] };

/** Changes the state. `chosen` is an element, and `symbol` the one of its symbols that was clicked. */
function update(changes, { isStep = true, reveal = true } = {}) {
  const before = state;
  state = { ...state, stale: [], ...changes };
  const has = (...keys) => keys.some((key) => state[key] !== before[key]);
  const { plan, chosen, finding, route, stale } = state;
  if (has(...FILTERS)) applyFilters();
  if (has("search", "plan")) listHits(state.search, (found = matchingElements(state)).hits);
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
  const place = placeOn(state.plan, finding) ?? finding.places[0];
  update(place ? choiceOf(place, finding) : { ...NO_CHOICE, finding });
  scrollToPlan();
}

/** On a narrow screen, the plan and the details are below the list. */
function scrollToPlan() {
  const isBelow = byId("plan-panel").offsetTop > byId("findings-panel").offsetTop;
  byId(state.chosen?.at ? "plan-panel" : "details").scrollIntoView({ block: isBelow ? "start" : "nearest" });
}

/** The choice carries over from one revision to the other. */
function choosePlan(plan) {
  if (!plan.revision) return update({ plan, ...NO_CHOICE });
  const twin = plan.byKey.get(state.chosen?.key);
  const finding = state.finding ?? (twin ? undefined : state.chosen?.findings[0]);
  const route = plan.routes.find(({ key }) => key === state.route?.key);
  update({ plan, chosen: placeOn(plan, finding)?.subject ?? twin, finding, route }, { reveal: false });
}

/** An element that the search surely means is chosen at once, until the search no longer finds it. */
function search(text) {
  const wasMeant = found.meant && found.meant === state.chosen;
  update({ search: text }, { isStep: !state.search, reveal: false });
  if (found.meant) update(choiceOf(found.meant), { isStep: false });
  else if (wasMeant && text && !found.hits.includes(state.chosen)) update(NO_CHOICE, { isStep: false });
}

function followAddress() {
  const named = readAddress(), { finding, plan } = named;
  named.chosen ??= placeOn(plan, finding)?.subject;
  update({ ...named, symbol: undefined }, { isStep: false });
  if (!named.chosen) view.fit();
  const position = matches.indexOf(finding), list = byId("findings");
  if (position < 0 || position >= MOST_LISTED_AT_ONCE) return;
  if (!list.children[position]) listMore(position + 1 - list.children.length);
  if (position) byId("scroller").scrollTop = list.children[position].offsetTop;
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
// These are no links, which would overwrite the address.
for (const skip of document.querySelectorAll(".skip")) skip.addEventListener("click", () => byId(skip.value).focus());
byId("plan-choice").addEventListener("change", ({ target }) => choosePlan(plans[target.selectedIndex]));
byId("route-choice").addEventListener("change", ({ target }) => {
  const route = state.plan.routes[target.selectedIndex - 1];
  update({ route, chosen: route, finding: undefined });
});
window.addEventListener("hashchange", followAddress);
listenToPrinting(() => [matches, view.scene]);
fitToWindow();
followAddress();
