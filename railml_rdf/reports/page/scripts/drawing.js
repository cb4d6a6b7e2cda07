/**
 * Draws a view of a plan into an SVG element. It draws in screen coordinates, so that symbols keep
 * their size, and only what is in view and has room becomes SVG.
 */
class Drawing {
  #svg;
  // The node of each symbol that is drawn, and its mark. Nodes are kept, since one may have the focus.
  #drawn = new Map();
  placed = new Map();

  constructor(svg) {
    this.#svg = svg;
  }

  /** Returns how many symbols in view have no room. `symbols` are those from `visibleSymbols`. */
  draw({ plan, symbols, marks, chosen, route }, camera) {
    const subject = chosen?.subject.plan === plan ? chosen.subject : undefined;
    const first = subject ? [chosen, subject.otherPlace].filter((symbol) => symbol?.at) : [];
    const { placed, crowded } = arrange(new Set([...first, ...symbols]), marks, camera);
    const paths = {
      tracks: pathOf(plan.tracks, camera),
      platforms: pathOf(plan.platforms, camera),
      gone: pathOf(plan.gone, camera),
      extent: pathOf(subject && !subject.route ? subject.lines : [], camera),
      route: pathOf(route?.lines ?? [], camera),
      "route-end": routeEndPath(route, camera),
      moves: movesPath(placed, camera),
      leaders: leadersPath(placed),
    };
    for (const [name, path] of Object.entries(paths)) this.#layer(name).setAttribute("d", path);
    this.#layer("route").classList.toggle("short", route?.route.arrives === false);
    this.placed = placed;
    this.#drawSymbols(marks, chosen);
    this.#layer("labels").replaceChildren(...labelNodes(placed, marks, chosen, camera.width));
    return crowded;
  }

  /** Returns the symbol that a node is, or is part of. */
  symbolOf(target) {
    return [...this.#drawn].find(([, { node }]) => node.contains(target))?.[0];
  }

  #layer(name) {
    return this.#svg.querySelector(`:scope > .${name}`);
  }

  #drawSymbols(marks, chosen) {
    for (const [symbol, { node, mark }] of this.#drawn) {
      if (this.placed.has(symbol) && marks.get(symbol) === mark) continue;
      if (node === document.activeElement) this.#svg.focus({ preventScroll: true });
      node.remove();
      this.#drawn.delete(symbol);
    }
    for (const [symbol, box] of this.placed) {
      if (!this.#drawn.has(symbol)) {
        const mark = marks.get(symbol), node = symbolNode(symbol, mark);
        this.#drawn.set(symbol, { node, mark });
        // Groups go underneath, so that their members can be clicked.
        this.#layer("symbols")[symbol.shape === "group" ? "prepend" : "append"](node);
      }
      const { node } = this.#drawn.get(symbol);
      moveNode(node, box);
      node.classList.toggle("chosen", symbol === chosen);
    }
  }
}
