// Makes the SVG of one symbol, with its mark.

// Of several marks on one symbol, the first is shown.
const SEVERITIES = ["error", "warning", "info"];
const MARKS = [...SEVERITIES, "removed", "added", "moved", "changed"];

/** Maps each symbol to the mark that these findings give it. */
function marksOf(shown) {
  const marks = new Map();
  for (const { mark, places } of shown) {
    for (const place of places) {
      if (!marks.has(place) || MARKS.indexOf(mark) < MARKS.indexOf(marks.get(place))) marks.set(place, mark);
    }
  }
  return marks;
}

/** Returns where the body of a symbol is, seen from its point on the track. */
function bodyOf({ shape, angle }) {
  if (shape === "signal") return turned(8, 10, angle);
  return shape.startsWith("end") ? [4, -19] : shape === "place" ? [0, -38] : shape === "other" ? [-12, 17] : [0, 0];
}

function turned(x, y, degrees) {
  const cos = Math.cos((degrees * Math.PI) / 180), sin = Math.sin((degrees * Math.PI) / 180);
  return [x * cos - y * sin, x * sin + y * cos];
}

/** Returns where a symbol's mark is, seen from its point on the track. */
function markOffset(symbol) {
  const [x, y] = bodyOf(symbol);
  if (["track", "strip", "other"].includes(symbol.shape)) return [x, y];
  return symbol.shape.startsWith("end") ? [20, y] : [-11, (symbol.shape === "place" ? y : 0) - 13];
}

function symbolNode(symbol, mark) {
  const { shape, name, title, angle, role } = symbol;
  const state = SEVERITIES.includes(mark) ? `has ${mark} findings` : mark ?? role;
  const label = `${name} ${title}${state ? `, ${state}` : ""}`;
  const node = svgElement("g", { class: "symbol", role: "button", tabindex: 0, "aria-label": label, "data-shape": shape },
    svgElement("title", {}, label));
  node.classList.toggle("faint", mark === "removed" || Boolean(role));
  if (shape === "group") {
    node.append(svgElement("rect", { class: "target", rx: 6 }), svgElement("rect", { class: "group", rx: 6 }));
    // In railML 3.1 a group often stands for balises that are not listed.
    if (!symbol.hasMembers) node.append(svgElement("use", { href: "#group-alone" }));
  } else {
    const [cx, cy] = bodyOf(symbol), isUpright = /^(end|other)/.test(shape);
    node.append(svgElement("circle", { class: "target", r: shape.startsWith("stop") ? 13 : 9, cx, cy }));
    if (document.querySelector(`#shapes #${shape}`)) {
      node.append(svgElement("use", { href: `#${shape}`, transform: `rotate(${isUpright ? 0 : angle})` }));
    }
  }
  const [x, y] = markOffset(symbol);
  if (mark) node.append(svgElement("use", { href: `#mark-${mark}`, x, y }));
  return node;
}

function moveNode(node, { x, y, width, height }) {
  node.setAttribute("transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
  for (const box of node.dataset.shape === "group" ? node.querySelectorAll("rect") : []) {
    Object.entries({ x: -width / 2, y: -height / 2, width, height }).forEach((pair) => box.setAttribute(...pair));
  }
}
