/** The track plan on the screen. `onChoose` is given a symbol, and whether N or P led to it. */
class PlanView {
  #svg = byId("plan");
  #drawing = new Drawing(this.#svg);
  #camera = new Camera();
  #frame = 0;
  #isFitted = true;
  #onChoose;
  scene = {};

  constructor(onChoose) {
    this.#onChoose = onChoose;
    listenToPointers(this.#svg, this);
    listenToKeys(this.#svg, this);
    listenToButtons(this);
    new ResizeObserver(() => this.#isFitted ? this.fit() : this.#redraw()).observe(this.#svg);
  }

  /** Shows a plan with its marks, the chosen symbol and a route. */
  show(plan, marks, chosen, route) {
    const before = this.scene, isSame = plan === before.plan;
    this.scene = { plan, marks, chosen, route, symbols: isSame && marks === before.marks ? before.symbols : visibleSymbols(plan, marks) };
    // Two revisions with the same outline are compared best in the same view.
    const keepsView = isSame || (plan.revision && `${plan.size}` === `${before.plan?.size}`);
    if (keepsView) this.#redraw();
    else this.fit();
    return keepsView;
  }

  fit() {
    this.#redraw();
    this.#camera.fit(this.scene.plan.size);
    this.#isFitted = true;
  }

  /** Zooms about a pixel, or else about the chosen symbol if that is in view. */
  zoom(factor, ...pixel) {
    const { chosen } = this.scene, isAboutChosen = !pixel.length && this.#drawing.placed.has(chosen);
    this.#camera.zoom(factor, ...(isAboutChosen ? this.#camera.toScreen(...chosen.at) : pixel));
    this.#leaveFit();
  }

  pan(dx, dy) {
    this.#camera.pan(dx, dy);
    this.#leaveFit();
  }

  /** Brings a symbol into view with its path or its other place, so close that its neighbours have room. */
  reveal(symbol) {
    const { at = [], lines, otherPlace } = symbol, camera = this.#camera;
    const numbers = [at, otherPlace?.at ?? [], ...lines].flat();
    if (!numbers.length) return;
    const distances = Float64Array.from(this.scene.symbols, ({ at: [x, y] }) => Math.hypot(x - numbers[0], y - numbers[1])).sort();
    const reach = distances[Math.min(30, distances.length - 1)];
    const near = Math.max(camera.scale, reach ? Math.max(camera.width / 3, 450) / reach : 0);
    camera.frame(numbers, lines.length && symbol.route ? Infinity : near);
    // A plan that is small enough to be shown whole stays so.
    if (camera.scale < 1.2 * camera.fitScale) this.fit();
    else this.#leaveFit();
  }

  /** Chooses the symbol that a node belongs to, or else the nearest within reach of a pixel. */
  chooseAt(target, [x, y] = [], reach = 0) {
    const distanceOf = ([symbol, box]) => Math.hypot(box.x + bodyOf(symbol)[0] - x, box.y + bodyOf(symbol)[1] - y);
    const [nearest] = [...this.#drawing.placed].filter((each) => distanceOf(each) < reach).sort((a, b) => distanceOf(a) - distanceOf(b));
    const symbol = this.#drawing.symbolOf(target) ?? nearest?.[0];
    if (symbol) this.#onChoose(symbol, false);
  }

  /** Goes to the next core element or mark from left to right, or to the one before. */
  step(direction) {
    const { symbols, marks, chosen } = this.scene;
    const tour = symbols.filter((symbol) => !symbol.role && (CORE.test(symbol.shape) || marks.has(symbol))).sort((a, b) => a.at[0] - b.at[0]);
    const position = tour.indexOf(chosen);
    const next = position < 0 && direction < 0 ? -1 : (position + direction) % tour.length;
    if (tour.length) this.#onChoose(tour.at(next), true);
  }

  #leaveFit() {
    this.#isFitted = false;
    this.#redraw();
  }

  #redraw() {
    // It has no size while the page is being printed.
    if (this.#svg.clientWidth) Object.assign(this.#camera, { width: this.#svg.clientWidth, height: this.#svg.clientHeight });
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      const crowded = this.#drawing.draw(this.scene, this.#camera);
      const advice = this.#camera.isClosest ? `Choose a symbol to list the ${formatted(crowded)} more at its place.` : `Zoom in for ${formatted(crowded)} more.`;
      byId("plan-note").textContent = planNote(this.scene.plan, crowded && advice);
    });
  }
}

function planNote({ source, undrawn, leftOut, tracks, symbols }, aboutCrowding) {
  return [
    tracks.length || symbols.length ? source : "The file places no track and no core element.",
    aboutCrowding,
    undrawn && `Core elements with no place to draw: ${formatted(undrawn)}.`,
    leftOut && `Elements left out to keep the page quick: ${formatted(leftOut)}.`,
  ].filter(Boolean).join(" ");
}
