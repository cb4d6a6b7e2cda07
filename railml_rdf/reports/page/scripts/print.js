// Readies the page for paper, where nothing scrolls or zooms: every plan whole, and every finding.

// In pixels, which the browser scales to the width of the sheet.
const PAPER_WIDTH = 900;
const MOST_PRINTED = 10000;

/** `current` gives the findings that pass the filters, and what the plan on the screen shows. */
function listenToPrinting(current) {
  let restore;
  const prepare = () => (restore ??= layOutForPaper(...current()));
  const finish = () => (restore = void restore?.());
  window.addEventListener("beforeprint", prepare);
  window.addEventListener("afterprint", finish);
  // Not every browser sends those two events.
  matchMedia("print").addEventListener("change", ({ matches }) => (matches ? prepare() : finish()));
}

/** Returns the function that undoes it. */
function layOutForPaper(matches, scene) {
  const listed = byId("findings").children.length, closed = document.querySelectorAll("details:not([open])");
  listFindings(matches, Math.max(MOST_PRINTED, listed), listed);
  closed.forEach((each) => (each.open = true));
  byId("paper").replaceChildren(...plans.map((plan) => wholePlan(plan, scene)));
  return () => {
    listFindings(matches, listed, listed);
    closed.forEach((each) => (each.open = false));
    byId("paper").replaceChildren();
  };
}

function wholePlan(plan, { marks, chosen, route }) {
  const height = Math.min(Math.max((PAPER_WIDTH * plan.size[1]) / (plan.size[0] || 1) + 120, 200), PAPER_WIDTH);
  const camera = Object.assign(new Camera(), { width: PAPER_WIDTH, height });
  camera.fit(plan.size);
  const layers = [...byId("plan").children].map(({ localName, classList }) => svgElement(localName, { class: classList[0] }));
  const svg = svgElement("svg", { class: "plan", viewBox: `0 0 ${PAPER_WIDTH} ${height}` }, ...layers);
  const scene = { plan, marks, chosen, symbols: visibleSymbols(plan, marks), route: route?.plan === plan ? route : undefined };
  const crowded = new Drawing(svg).draw(scene, camera);
  const note = planNote(plan, crowded && `Symbols with no room at this scale: ${formatted(crowded)}.`);
  return html("figure", "", svg, html("figcaption", "quiet", plans.length > 1 ? `${plan.name}. ` : "", note));
}
