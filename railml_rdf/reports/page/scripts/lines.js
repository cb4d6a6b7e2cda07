// Writes the SVG paths of a view: tracks, the end of a route, moves, and the leaders of symbols.

const pixels = (...numbers) => numbers.map(Math.round).join(" ");
const degreesOf = ([x0, y0], [x, y]) => (Math.atan2(y - y0, x - x0) * 180) / Math.PI;

/** Leaves out what is off the screen, and steps of less than a pixel. */
function pathOf(lines, camera) {
  const { width, height, scale } = camera, [left, top] = camera.toScreen(0, 0);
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

/** Returns a line through points that are given as seen from `origin`, and turned around it. */
function turnedPath([x, y], degrees, ...points) {
  return `M${points.map((point) => turned(...point, degrees)).map(([dx, dy]) => pixels(x + dx, y + dy)).join("L")}`;
}

/** A route ends in an arrowhead, or in a cross if it stops short of its exit. */
function routeEndPath(route, camera) {
  if (!route?.lines.length) return "";
  const numbers = route.lines.flat(), last = numbers.slice(-2), end = camera.toScreen(...last);
  const before = numbers.findLastIndex((n, i) => i % 2 === 0 && (n !== last[0] || numbers[i + 1] !== last[1]));
  const angle = before < 0 ? 0 : degreesOf(numbers.slice(before), last);
  return route.route.arrives ? turnedPath(end, angle, [-16, -11], [-4, 0], [-16, 11])
    : turnedPath(end, angle, [-9, -9], [9, 9]) + turnedPath(end, angle, [-9, 9], [9, -9]);
}

/** Returns an arrow from the old place to the new for each element whose other place is drawn. */
function movesPath(placed, camera) {
  return [...placed.keys()].filter(({ role, subject }) => role && subject.at).map((other) => {
    const ends = [other, other.subject].map(({ at }) => camera.toScreen(...at));
    const [from, to] = other.role === "old place" ? ends : ends.reverse();
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]), angle = degreesOf(from, to);
    return length < 24 ? "" : turnedPath(to, angle, [-length, 0], [-16, 0]) + turnedPath(to, angle, [-24, -6], [-16, 0], [-24, 6]);
  }).join("");
}

function leadersPath(placed) {
  return [...placed.values()].map(({ x, y, from }) => (from ? `M${pixels(...from)}L${pixels(x, y)}` : "")).join("");
}
