// Writes the names beside the symbols, where there is room for them.

function labelNodes(placed, marks, chosen, planWidth) {
  const room = new Occupancy(), labels = [];
  for (const [symbol, { x, y }] of placed) {
    const [dx, dy] = bodyOf(symbol), [markX, markY] = markOffset(symbol);
    if (symbol.shape !== "place") room.claim(x + dx, y + dy, 12, symbol.shape === "signal" ? 6 : 10);
    if (marks.has(symbol)) room.claim(x + markX, y + markY, 12, 6);
  }
  for (const [symbol, { x, y }] of placed) {
    const { shape, title, role, group } = symbol;
    if (symbol !== chosen && (/^(track|detector|border)/.test(shape) || placed.has(group))) continue;
    const text = role ?? (title.length > 28 ? `${title.slice(0, 27)}…` : title);
    const width = text.length * (shape === "place" ? 9 : 6.2) + 4;
    const middleOf = (dx) => Math.min(Math.max(x + dx, width / 2), planWidth - width / 2);
    const offset = labelOffsets(symbol, width).find(([dx, dy]) => room.claim(middleOf(dx), y + dy, width, 15));
    if (!offset) continue;
    const style = shape === "place" ? "major" : CORE.test(shape) && !role ? "" : "minor";
    labels.push(svgElement("text", { x: middleOf(offset[0]).toFixed(1), y: (y + offset[1] + 4).toFixed(1), class: style }, text));
  }
  return labels;
}

/** Returns where a label may go, best first. */
function labelOffsets({ shape, angle }, width) {
  const side = turned(1, 0, angle)[0] < 0 ? -1 : 1;
  if (shape === "place") return [[0, -38], [0, -52]];
  if (shape === "other") return [[-12, 33], [-width / 2 - 22, 17]];
  if (shape.startsWith("end")) return [[0, -33], [width / 2 + 18, -19], [-width / 2 - 8, -14]];
  if (shape === "signal") return [[side * (width / 2 + 18), side * 11], [side * 8, side * 24]];
  if (shape === "switch" || shape === "strip") return [[0, -13], [0, 13], [0, 30]];
  return [[0, 20], [0, -21], [side * (width / 2 + 20), 0]];
}
