// Keeps the filters and the choice in the address, so that they outlast a reload and can be sent on.

const FILTERS = ["search", "severity", "rule", "element"].filter(byId);

/** Returns the state that the address names. `stale` lists what it names but this page lacks. */
function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1)), stale = [];
  const read = (name, find) => {
    const value = given.get(name), found = value ? find(value) : undefined;
    if (value && !found) stale.push(name === "finding" ? `the ${NOUN}` : `the ${name} "${value.slice(0, 80)}"`);
    return found || undefined;
  };
  const offers = (id, value) => id === "search" || [...byId(id).options].some((option) => option.value === value);
  const filters = FILTERS.map((id) => [id, read(id, (value) => offers(id, value) && value) ?? ""]);
  const plan = read("plan", (number) => plans[number - 1]) ?? plans[0];
  return {
    ...Object.fromEntries(filters), plan, stale,
    chosen: read("id", (key) => plan.byKey.get(key)),
    route: read("route", (key) => plan.routes.find((route) => route.key === key)),
    finding: read("finding", (key) => findingsByKey.get(key)),
  };
}

/** `isStep` makes the browser's Back return to the state before. */
function writeAddress(state, isStep) {
  const { plan, chosen, route, finding } = state;
  const pairs = [
    ...FILTERS.map((id) => [id, state[id]]),
    ["plan", plan !== plans[0] && plans.indexOf(plan) + 1],
    ["id", chosen?.key], ["route", route?.key], ["finding", finding?.key],
  ];
  const hash = `#${new URLSearchParams(pairs.filter(([, value]) => value))}`;
  if (hash === (location.hash || "#")) return;
  try {
    history[isStep ? "pushState" : "replaceState"](null, "", hash);
  } catch {
    // A preview, as in a mail program, may have no address to change. The page works without.
  }
}
