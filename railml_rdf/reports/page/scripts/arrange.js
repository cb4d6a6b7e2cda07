// Decides which symbols have room in a view, and where on the screen each of them goes.

const MOST_SHOWN = 400;
// Symbols are set beside their points only if no more points than this are crowded.
const MOST_FANS = 12;
const CORE = /^(stop|balise|end|group)/;

/** Boxes on the screen that are already taken. */
class Occupancy {
  static CELL = 5;
  #cells = new Set();

  isFree(x, y, width, height) {
    return !Occupancy.#cellsOf(x, y, width, height).some((cell) => this.#cells.has(cell));
  }

  /** Takes the box around a centre if all of it is free. */
  claim(x, y, width, height) {
    const cells = Occupancy.#cellsOf(x, y, width, height);
    if (cells.some((cell) => this.#cells.has(cell))) return false;
    cells.forEach((cell) => this.#cells.add(cell));
    return true;
  }

  static #cellsOf(x, y, width, height) {
    const cell = (n) => Math.round(n / Occupancy.CELL), cells = [];
    for (let column = cell(x - width / 2); column < cell(x + width / 2); column++) {
      for (let row = cell(y - height / 2); row < cell(y + height / 2); row++) cells.push(column * 4096 + row);
    }
    return cells;
  }
}

/** Returns the symbols that a plan shows with these marks, in the order in which they claim room. */
function visibleSymbols(plan, marks) {
  // Tracks, pins and removed elements show only with a mark, and a second place only with that of the move.
  const isWanted = (symbol) => marks.has(symbol.role ? symbol.subject : symbol)
    || !(symbol.role || symbol.isGuest || ["track", "other"].includes(symbol.shape));
  const rankOf = ({ shape }) => (shape === "place" ? -4 : shape === "group" ? 1.5 : CORE.test(shape) ? 0 : 2);
  const ranked = plan.symbols.filter(isWanted).map((symbol) => [rankOf(symbol) - marks.has(symbol), symbol]);
  return ranked.sort((a, b) => a[0] - b[0]).map(([, symbol]) => symbol);
}

/** Returns a box for each symbol with room, and the number of those in view that have none. */
function arrange(symbols, marks, camera) {
  const placed = new Map(), crowded = [];
  // Groups are drawn around their members and marks over all, so each compete only among themselves.
  const forGroups = new Occupancy(), forMarks = new Occupancy(), forOthers = new Occupancy();
  const put = (symbol, x, y, size, from) => {
    if (placed.size >= MOST_SHOWN) return false;
    const boxAt = ([dx, dy], side) => [x + dx, y + dy, side, side];
    const body = boxAt(bodyOf(symbol), size), room = symbol.shape === "group" ? forGroups : forOthers;
    if (!room.isFree(...body) || (marks.has(symbol) && !forMarks.claim(...boxAt(markOffset(symbol), 15)))) return false;
    placed.set(symbol, { x, y, width: 22, height: 24, from });
    return room.claim(...body);
  };
  for (const symbol of symbols) {
    const [x, y] = camera.toScreen(...symbol.at);
    if (x < -10 || y < -10 || x > camera.width + 10 || y > camera.height + 10) continue;
    // The balises of a group lie metres apart, so they are set side by side.
    const steps = symbol.group && symbol.shape !== "group" ? [0, 12, 24, 36, 48, 60, 72, 84] : [0];
    const hasRoom = steps.some((step) => {
      const [dx, dy] = turned(step, 0, symbol.angle);
      return put(symbol, x + dx, y + dy, 10);
    });
    if (!hasRoom) crowded.push(symbol);
  }
  const inView = placed.size + crowded.length;
  if (placed.size < MOST_SHOWN) fanOut(toBeFanned(crowded, placed, marks, camera), camera, put);
  wrapGroups(placed);
  return { placed, crowded: inView - placed.size };
}

/** Returns the symbols without room that should not wait for a closer view, which may never part them. */
function toBeFanned(crowded, placed, marks, camera) {
  if (camera.isClosest) return crowded;
  if (new Set(crowded.map(({ at }) => `${at}`)).size > MOST_FANS) return [];
  const areWithin = (most, a, b) => Math.abs(a[0] - b[0]) < most && Math.abs(a[1] - b[1]) < most;
  const covers = (other, symbol) => areWithin(2 / camera.scale, other.at, symbol.at) && areWithin(10, bodyOf(other), bodyOf(symbol));
  return crowded.filter((symbol) => marks.has(symbol) || [...placed.keys()].some((other) => covers(other, symbol)));
}

/** Sets symbols in a spiral around their points. */
function fanOut(symbols, camera, put) {
  const tried = new Map();
  for (const symbol of symbols) {
    const from = camera.toScreen(...symbol.at), point = `${symbol.at}`;
    let step = tried.get(point) ?? 0, hasRoom = false;
    while (!hasRoom && step < 4 * MOST_SHOWN) {
      const [dx, dy] = turned(26 + 8 * Math.sqrt(step), 0, 60 + 137.5 * step++), x = from[0] + dx, y = from[1] + dy;
      hasRoom = x > 20 && y > 20 && x < camera.width - 20 && y < camera.height - 25 && put(symbol, x, y, 25, from);
    }
    tried.set(point, step);
  }
}

/** Grows each group's outline around those of its members that are close by. */
function wrapGroups(placed) {
  for (const [{ group }, member] of placed) {
    const box = placed.get(group);
    if (!box || group.shape !== "group") continue;
    for (const [axis, size] of [["x", "width"], ["y", "height"]]) {
      if (Math.abs(member[axis] - box[axis]) > 200) continue;
      const low = Math.min(box[axis] - box[size] / 2, member[axis] - 12);
      const high = Math.max(box[axis] + box[size] / 2, member[axis] + 12);
      [box[axis], box[size]] = [(low + high) / 2, high - low];
    }
  }
}
