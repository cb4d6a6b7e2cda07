"use strict";

// Of several marks on one symbol, the first is shown.
const SEVERITIES = ["error", "warning", "info"];
const MARKS = [...SEVERITIES, "removed", "added", "changed"];

function svgElement(name, attributes = {}, ...children) {
  const element = document.createElementNS(document.getElementById("plan").namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

/** Boxes on the screen that are already taken. */
class Occupancy {
  static CELL = 5;
  #cells = new Set();

  /** Takes the box around a centre if all of it is free. */
  claim(x, y, width, height) {
    const cell = (n) => Math.round(n / Occupancy.CELL);
    const keys = [];
    for (let column = cell(x - width / 2); column < cell(x + width / 2); column++) {
      for (let row = cell(y - height / 2); row < cell(y + height / 2); row++) {
        keys.push(column * 4096 + row);
      }
    }
    if (keys.some((key) => this.#cells.has(key))) return false;
    keys.forEach((key) => this.#cells.add(key));
    return true;
  }
}

/**
 * The track plan. It is redrawn in screen coordinates for each view, so that symbols keep their
 * size, and only what is in view and has room becomes SVG.
 */
class PlanView {
  static MOST_SHOWN = 400;
  static MARGIN = 60;
  static CORE = /^(stop|balise|end|group)/;

  #svg = document.getElementById("plan");
  #nodes = new Map();
  #frame = 0;
  chosen = null;
  #route = null;

  constructor(onChoose, onDraw) {
    this.onChoose = onChoose;
    this.onDraw = onDraw;
    this.#listenToPointer();
    this.#svg.addEventListener("keydown", (event) => this.#onKey(event));
    new ResizeObserver(() => (this.isFitted ? this.fit() : this.#redraw())).observe(this.#svg);
  }

  show(plan) {
    this.plan = plan;
    this.chosen = this.#route = null;
    this.#nodes.forEach((node) => node.remove());
    this.#nodes.clear();
    // What matters most claims its room first.
    const rank = ({ shape, marks }) =>
      (shape === "place" ? -4 : PlanView.CORE.test(shape) ? 0 : 2) - (marks ? 1 : 0) + (shape === "group" ? 1.5 : 0);
    this.order = [...plan.symbols.keys()].sort((a, b) => rank(plan.symbols[a]) - rank(plan.symbols[b]));
    this.groupsWithMembers = new Set(plan.symbols.map(({ group }) => group));
    this.tour = this.order
      .filter((n) => PlanView.CORE.test(plan.symbols[n].shape) || plan.symbols[n].marks)
      .sort((a, b) => plan.symbols[a].at[0] - plan.symbols[b].at[0]);
    this.fit();
  }

  fit() {
    const [width, height] = this.plan.size;
    const room = (pixels) => Math.max(pixels - 2 * PlanView.MARGIN, 50);
    this.fitScale = Math.min(room(this.#svg.clientWidth) / (width || 1), room(this.#svg.clientHeight) / (height || 1));
    this.scale = this.fitScale;
    this.centre = [width / 2, height / 2];
    this.#redraw();
    this.isFitted = true;
  }

  zoom(factor, x = this.#svg.clientWidth / 2, y = this.#svg.clientHeight / 2) {
    const scale = Math.min(Math.max(this.scale * factor, this.fitScale / 2), Math.max(4, this.fitScale));
    const offsets = [x - this.#svg.clientWidth / 2, y - this.#svg.clientHeight / 2];
    this.centre = this.centre.map((n, axis) => n + offsets[axis] / this.scale - offsets[axis] / scale);
    this.scale = scale;
    this.#redraw();
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] + dx / this.scale, this.centre[1] + dy / this.scale];
    this.#redraw();
  }

  /** Marks a symbol. With `reveal`, goes close enough to it that its neighbours have room. */
  choose(number, reveal) {
    this.chosen = number;
    if (number !== null && reveal) {
      const [x, y] = (this.centre = this.plan.symbols[number].at);
      const distances = this.plan.symbols.map(({ at }) => Math.hypot(at[0] - x, at[1] - y)).sort((a, b) => a - b);
      const reach = distances[Math.min(30, distances.length - 1)];
      if (reach) this.scale = Math.max(this.scale, this.#svg.clientWidth / 3 / reach);
    }
    this.#redraw();
  }

  /** Draws a route, or none, and brings all of it into view. */
  trace(route) {
    this.#route = route && { arrives: route.arrives, lines: route.pieces.map((number) => this.plan.pieces[number]) };
    if (route?.pieces.length) {
      const numbers = this.#route.lines.flat(), centre = (this.centre = []);
      const scales = [this.#svg.clientWidth, this.#svg.clientHeight].map((pixels, axis) => {
        const own = numbers.filter((_, i) => i % 2 === axis).sort((a, b) => a - b);
        centre.push((own[0] + own.at(-1)) / 2);
        return Math.max(pixels - 4 * PlanView.MARGIN, 50) / (own.at(-1) - own[0]);
      });
      if (Math.min(...scales) < Infinity) this.scale = Math.max(Math.min(...scales), this.fitScale);
    }
    this.#redraw();
  }

  #redraw() {
    this.isFitted = false;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#svg;
    const view = {
      width, height, scale: this.scale,
      left: width / 2 - this.centre[0] * this.scale,
      top: height / 2 - this.centre[1] * this.scale,
    };
    for (const lines of ["tracks", "platforms", "gone"]) {
      document.getElementById(lines).setAttribute("d", PlanView.#pathOf(this.plan[lines], view));
    }
    this.#drawRoute(view);
    const { placed, crowded } = this.#arrange(view);
    this.#drawSymbols(placed);
    this.#drawLabels(placed);
    this.onDraw(crowded);
  }

  /** It ends in an arrowhead, or in a cross if it stops short of its exit. */
  #drawRoute(view) {
    const { lines = [], arrives = true } = this.#route ?? {};
    const path = document.getElementById("route"), end = document.getElementById("route-end");
    path.setAttribute("d", PlanView.#pathOf(lines, view));
    path.classList.toggle("short", !arrives);
    end.setAttribute("d", !lines.length ? "" : arrives ? "M-16 -11L-4 0L-16 11" : "M-9 -9L9 9M-9 9L9 -9");
    if (!lines.length) return;
    const numbers = lines.flat(), [x, y] = numbers.slice(-2);
    const before = numbers.findLastIndex((n, i) => i % 2 === 0 && (n !== x || numbers[i + 1] !== y));
    const angle = before < 0 ? 0 : (Math.atan2(y - numbers[before + 1], x - numbers[before]) * 180) / Math.PI;
    end.setAttribute("transform", `translate(${x * view.scale + view.left} ${y * view.scale + view.top}) rotate(${angle})`);
  }

  /** Leaves out what is off the screen, and steps of less than a pixel. */
  static #pathOf(lines, { width, height, scale, left, top }) {
    const side = (x, y) => (x < -20) | ((x > width + 20) << 1) | ((y < -20) << 2) | ((y > height + 20) << 3);
    const pieces = new Set();
    for (const line of lines) {
      let x0 = line[0] * scale + left, y0 = line[1] * scale + top, piece = "", isJoined = false;
      for (let i = 2; i < line.length; i += 2) {
        const x = line[i] * scale + left, y = line[i + 1] * scale + top;
        if (Math.abs(x - x0) + Math.abs(y - y0) < 2 && i + 2 < line.length) continue;
        const isInView = !(side(x0, y0) & side(x, y));
        if (isInView) piece += `${isJoined ? "" : `M${Math.round(x0)} ${Math.round(y0)}`}L${Math.round(x)} ${Math.round(y)}`;
        [isJoined, x0, y0] = [isInView, x, y];
      }
      pieces.add(piece);
    }
    return [...pieces].join("");
  }

  #arrange({ width, height, scale, left, top }) {
    const placed = new Map();
    // Ends of track and groups are drawn over other symbols, so they compete only among themselves.
    const layers = new Map();
    let crowded = 0;
    for (const number of new Set(this.chosen === null ? this.order : [this.chosen, ...this.order])) {
      const { shape, at, angle, marks, group } = this.plan.symbols[number];
      let x = at[0] * scale + left, y = at[1] * scale + top;
      if (x < -10 || y < -10 || x > width + 10 || y > height + 10) continue;
      if (shape === "track" && !marks && number !== this.chosen) continue;
      const layer = /^(end|group|signal|place|strip|other)/.exec(shape)?.[0];
      if (!layers.has(layer)) layers.set(layer, new Occupancy());
      // The balises of a group lie metres apart, so they are set side by side.
      let tries = shape.startsWith("balise") && group !== null ? 8 : 1, hasRoom = false;
      while (placed.size < PlanView.MOST_SHOWN && tries-- && !(hasRoom = layers.get(layer).claim(x, y, 10, 10))) {
        x += 12 * Math.cos((angle * Math.PI) / 180);
        y += 12 * Math.sin((angle * Math.PI) / 180);
      }
      if (hasRoom) placed.set(number, { x, y, width: 22, height: 24 });
      else crowded++;
    }
    this.#wrapGroups(placed);
    return { placed, crowded };
  }

  /** Grows each group's outline around those of its members that are close by. */
  #wrapGroups(placed) {
    for (const [number, member] of placed) {
      const group = this.plan.symbols[number].group, box = placed.get(group);
      if (!box || this.plan.symbols[group].shape !== "group") continue;
      for (const [axis, size] of [["x", "width"], ["y", "height"]]) {
        if (Math.abs(member[axis] - box[axis]) > 200) continue;
        const low = Math.min(box[axis] - box[size] / 2, member[axis] - 12);
        const high = Math.max(box[axis] + box[size] / 2, member[axis] + 12);
        [box[axis], box[size]] = [(low + high) / 2, high - low];
      }
    }
  }

  #drawSymbols(placed) {
    const layer = document.getElementById("symbols");
    for (const [number, node] of this.#nodes) {
      if (placed.has(number)) continue;
      if (node === document.activeElement) this.#svg.focus({ preventScroll: true });
      node.remove();
      this.#nodes.delete(number);
    }
    for (const [number, { x, y, width, height }] of placed) {
      const isGroup = this.plan.symbols[number].shape === "group";
      if (!this.#nodes.has(number)) {
        this.#nodes.set(number, this.#makeSymbol(number));
        // Groups go underneath, so that their members can be clicked.
        layer[isGroup ? "prepend" : "append"](this.#nodes.get(number));
      }
      const node = this.#nodes.get(number);
      node.setAttribute("transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
      node.classList.toggle("chosen", number === this.chosen);
      for (const box of isGroup ? node.querySelectorAll("rect") : []) {
        Object.entries({ x: -width / 2, y: -height / 2, width, height }).forEach((pair) => box.setAttribute(...pair));
      }
    }
  }

  #makeSymbol(number) {
    const { shape, title, element, angle, marks } = this.plan.symbols[number];
    const worst = MARKS.find((mark) => marks?.[mark]);
    const name = `${element} ${title}${SEVERITIES.includes(worst) ? `, has ${worst} findings` : worst ? `, ${worst}` : ""}`;
    const node = svgElement(
      "g",
      { class: "symbol", role: "button", tabindex: 0, "aria-label": name, "data-number": number, "data-shape": shape },
      svgElement("title", {}, name),
    );
    node.classList.toggle("removed", worst === "removed");
    const isFlag = shape.startsWith("end");
    const lift = isFlag ? -19 : shape === "place" ? -38 : 0;
    if (shape === "group") {
      node.append(svgElement("rect", { class: "target", rx: 6 }), svgElement("rect", { class: "group", rx: 6 }));
      // In railML 3.1 a group often stands for balises that are not listed.
      if (!this.groupsWithMembers.has(number)) node.append(svgElement("use", { href: "#group-alone" }));
    } else {
      const turn = isFlag || shape === "place" ? "" : `rotate(${angle})`;
      const [cx, cy] = shape === "signal" ? [8, 10] : [isFlag ? 4 : 0, lift];
      node.append(svgElement("circle", { class: "target", r: shape.startsWith("stop") ? 13 : 9, cx, cy, transform: turn }));
      if (document.querySelector(`#shapes #${shape}`)) node.append(svgElement("use", { href: `#${shape}`, transform: turn }));
    }
    const isBare = shape === "track" || shape === "strip";
    if (worst) node.append(svgElement("use", { href: `#mark-${worst}`, x: isBare ? 0 : -11, y: isBare ? 0 : lift - 13 }));
    return node;
  }

  #drawLabels(placed) {
    const room = new Occupancy(), labels = [];
    for (const [number, { x, y }] of placed) {
      const { shape, angle, marks } = this.plan.symbols[number];
      if (marks) room.claim(x - 11, y - (shape.startsWith("end") ? 32 : 13), 12, 6);
      const turn = (angle * Math.PI) / 180;
      if (shape === "signal") room.claim(x + 9 * Math.cos(turn) - 10 * Math.sin(turn), y + 10 * Math.cos(turn), 14, 6);
      else if (shape.startsWith("end")) room.claim(x + 4, y - 18, 14, 10);
      else if (shape !== "place") room.claim(x, y, 10, 10);
    }
    for (const [number, { x, y }] of placed) {
      const { shape, title, angle, group } = this.plan.symbols[number];
      const isChosen = number === this.chosen;
      if (!isChosen && (/^(track|detector|border)/.test(shape) || placed.has(group))) continue;
      const text = title.length > 28 ? `${title.slice(0, 27)}…` : title;
      const width = text.length * (shape === "place" ? 9 : 6.2) + 4;
      const offsets = PlanView.#labelOffsets(shape, Math.cos((angle * Math.PI) / 180), width);
      const offset = offsets.find(([dx, dy]) => room.claim(x + dx, y + dy, width, 11));
      if (!offset) continue;
      const style = shape === "place" ? "major" : PlanView.CORE.test(shape) ? "" : "minor";
      const middle = Math.min(Math.max(x + offset[0], width / 2), this.#svg.clientWidth - width / 2);
      labels.push(svgElement("text", { x: middle.toFixed(1), y: (y + offset[1] + 4).toFixed(1), class: style }, text));
    }
    document.getElementById("labels").replaceChildren(...labels);
  }

  /** Where a label may go, best first. `facing` is 1 towards the right, and -1 towards the left. */
  static #labelOffsets(shape, facing, width) {
    const side = facing < 0 ? -1 : 1;
    if (shape === "place") return [[0, -38], [0, -52]];
    if (shape.startsWith("end")) return [[0, -33], [width / 2 + 18, -19]];
    if (shape === "signal") return [[side * (width / 2 + 18), side * 11], [side * 8, side * 24]];
    if (shape === "switch" || shape === "strip") return [[0, -13], [0, 13], [0, 30]];
    return [[0, 20], [0, -21], [side * (width / 2 + 20), 0]];
  }

  #listenToPointer() {
    let last = null, travel = 0;
    this.#svg.addEventListener("pointerdown", (event) => ([last, travel] = [event, 0]));
    window.addEventListener("pointermove", (event) => {
      if (last?.pointerId !== event.pointerId) return;
      const dx = last.clientX - event.clientX, dy = last.clientY - event.clientY;
      [last, travel] = [event, travel + Math.hypot(dx, dy)];
      this.pan(dx, dy);
    });
    for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, () => (last = null));
    this.#svg.addEventListener("click", (event) => travel < 4 && this.#chooseAt(event.target));
    this.#svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      const box = this.#svg.getBoundingClientRect();
      this.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)), event.clientX - box.left, event.clientY - box.top);
    }, { passive: false });
  }

  #chooseAt(target) {
    const node = target.closest(".symbol");
    if (node) this.onChoose(Number(node.dataset.number), false);
  }

  #step(direction) {
    const position = this.tour.indexOf(this.chosen);
    const next = position < 0 && direction < 0 ? -1 : (position + direction) % this.tour.length;
    if (this.tour.length) this.onChoose(this.tour.at(next), true);
  }

  #onKey(event) {
    const action = {
      arrowleft: () => this.pan(-80, 0),
      arrowright: () => this.pan(80, 0),
      arrowup: () => this.pan(0, -80),
      arrowdown: () => this.pan(0, 80),
      "+": () => this.zoom(1.6),
      "=": () => this.zoom(1.6),
      "-": () => this.zoom(1 / 1.6),
      0: () => this.fit(),
      n: () => this.#step(1),
      p: () => this.#step(-1),
      enter: () => this.#chooseAt(event.target),
      " ": () => this.#chooseAt(event.target),
    }[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
