// Writes the details of the chosen element.

const MOST_IN_DETAILS = 10;

function showDetails({ chosen, finding, plan }) {
  byId("details").replaceChildren(...(chosen ? detailsOf(chosen) : finding ? withoutElement(finding, plan)
    : [html("p", "quiet hint", `Choose a symbol or a ${NOUN}, or search for an element.`)]));
  byId("details").scrollTop = 0;
}

function detailsOf(element) {
  const { name, title, at, route, plan, findings } = element;
  const revision = plan.revision && (plan.revision === "old" || element.isGuest ? "Old values" : "New values");
  return [
    html("h3", "", `${name} ${title}`),
    route ? html("p", "", outcomeOf(element)) : at ? "" : html("p", "quiet", "It has no place on the plan."),
    findings.length ? findingList(findings) : html("p", "quiet", `No ${NOUN}s.`),
    element.isBrief ? html("p", "quiet", "Its properties are left out to keep the page small.") : propertyTable(element, revision),
    ...atSamePlace(element),
  ];
}

function withoutElement(finding, plan) {
  const reason = finding.places.length ? `is not in ${plan.name}` : "has no symbol on the plan";
  return [findingList([finding]), html("p", "quiet", `This ${finding.element} ${reason}.`)];
}

function findingList(own) {
  return shortList(own, MOST_IN_DETAILS, (finding) => [findingButton(finding), finding.rule ? "" : underFinding(finding)]);
}

function outcomeOf({ route: { arrives, forks, metres, undrawn }, lines }) {
  const length = metres === null ? "an unknown length" : `${formatted(metres)} m`;
  const outcome = !lines.length && !undrawn ? "The file does not determine its path, so none is drawn."
    : arrives ? `It reaches its exit after ${length}${forks ? ", on the shortest of several ways" : ""}.`
      : `No way to its exit was found. It is drawn as far as the cross, over ${length}.`;
  return outcome + (undrawn ? ` Net elements of it that the plan lacks: ${formatted(undrawn)}.` : "");
}

/** Values of one property share a row. A reference leads to its element, if the page has that. */
function propertyTable({ properties, plan }, caption) {
  const table = html("table", "", caption && html("caption", "", caption));
  let cell;
  properties.forEach(([path, value, kind, aside], number) => {
    if (path === properties[number - 1]?.[0]) cell.append(", ");
    else table.append(html("tr", "", html("th", "", path), (cell = html("td", ""))));
    const target = kind === "ref" && plan.byKey.get(value);
    cell.append(target ? button("link", () => goToElement(target), value) : html("span", kind === "note" ? "quiet" : "", value));
    if (aside) cell.append(html("span", "quiet", ` (${aside})`));
  });
  return table;
}

function atSamePlace(element) {
  const [x, y] = element.at ?? [];
  const others = element.plan.symbols.filter((other) =>
    other.at[0] === x && other.at[1] === y && other !== element && other.subject === other);
  if (!others.length) return [];
  return [html("h4", "", "At the same place"), shortList(others, MOST_IN_DETAILS, (other) => [elementButton(other)])];
}
