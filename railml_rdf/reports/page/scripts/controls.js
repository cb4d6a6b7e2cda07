// Lets a mouse, fingers, the keyboard and the buttons steer the view of the plan.

const ZOOM_STEP = 1.6;
const PAN_STEP = 80;

function listenToPointers(svg, view) {
  const pointers = new Map();
  let travel = 0;
  const within = ({ clientX, clientY }) => {
    const { left, top } = svg.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  // Returns the middle of the fingers, and how far apart they are. A mouse is one finger.
  const grip = () => {
    const [a, b = a] = pointers.values();
    return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2, Math.hypot(a[0] - b[0], a[1] - b[1])];
  };
  svg.addEventListener("pointerdown", (event) => {
    if (event.isPrimary) pointers.clear();
    if (event.button === 0) pointers.set(event.pointerId, within(event));
    travel = event.isPrimary ? 0 : Infinity;
  });
  window.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [x0, y0, spread0] = grip();
    pointers.set(event.pointerId, within(event));
    const [x, y, spread] = grip();
    travel += Math.hypot(x - x0, y - y0);
    view.pan(x0 - x, y0 - y);
    if (spread0 && spread) view.zoom(spread / spread0, x, y);
  });
  for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, (event) => pointers.delete(event.pointerId));
  svg.addEventListener("click", (event) => {
    // A finger is less steady than a mouse, and wider than a symbol.
    const [steady, reach] = event.pointerType === "touch" ? [12, 24] : [4, 0];
    if (travel < steady) view.chooseAt(event.target, within(event), reach);
  });
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    view.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)), ...within(event));
  }, { passive: false });
}

function listenToKeys(svg, view) {
  svg.addEventListener("keydown", (event) => {
    const action = {
      arrowleft: () => view.pan(-PAN_STEP, 0),
      arrowright: () => view.pan(PAN_STEP, 0),
      arrowup: () => view.pan(0, -PAN_STEP),
      arrowdown: () => view.pan(0, PAN_STEP),
      "+": () => view.zoom(ZOOM_STEP),
      "=": () => view.zoom(ZOOM_STEP),
      "-": () => view.zoom(1 / ZOOM_STEP),
      0: () => view.fit(),
      n: () => view.step(1),
      p: () => view.step(-1),
      enter: () => view.chooseAt(event.target),
      " ": () => view.chooseAt(event.target),
    }[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}

function listenToButtons(view) {
  byId("zoom-in").addEventListener("click", () => view.zoom(ZOOM_STEP));
  byId("zoom-out").addEventListener("click", () => view.zoom(1 / ZOOM_STEP));
  byId("zoom-fit").addEventListener("click", () => view.fit());
}
