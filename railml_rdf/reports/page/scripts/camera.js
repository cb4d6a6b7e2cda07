/** The part of a plan that a box of pixels shows. */
class Camera {
  static #MARGIN = 60;
  // In pixels for one unit of the plan's grid.
  static #CLOSEST = 4;
  width = 0;
  height = 0;

  /** Shows all of a plan of this size. */
  fit(size) {
    this.scale = this.fitScale = this.#scaleFor(size.map((n) => n || 1));
    this.centre = size.map((n) => n / 2);
  }

  get isClosest() {
    return this.scale >= Camera.#CLOSEST;
  }

  toScreen(x, y) {
    return [(x - this.centre[0]) * this.scale + this.width / 2, (y - this.centre[1]) * this.scale + this.height / 2];
  }

  /** The point of the plan under the pixel x, y stays there. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.min(Math.max(this.scale * factor, this.fitScale / 2), Math.max(Camera.#CLOSEST, this.fitScale));
    const offsets = [x - this.width / 2, y - this.height / 2];
    this.centre = this.centre.map((n, axis) => n + offsets[axis] / this.scale - offsets[axis] / scale);
    this.scale = scale;
  }

  pan(dx, dy) {
    this.centre = [this.centre[0] + dx / this.scale, this.centre[1] + dy / this.scale];
  }

  /** Centres on some points, given as x, y, x, y and so on. It comes no closer than `most`. */
  frame(numbers, most) {
    const axes = [0, 1].map((axis) => numbers.filter((_, i) => i % 2 === axis).sort((a, b) => a - b));
    const scale = Math.min(0.85 * this.#scaleFor(axes.map((own) => own.at(-1) - own[0])), most, Camera.#CLOSEST);
    this.centre = axes.map((own) => (own[0] + own.at(-1)) / 2);
    this.scale = Math.max(scale, this.fitScale);
  }

  #scaleFor([width, height]) {
    // A small box has less margin, but needs some above the tracks for flags and names.
    const room = (pixels, share) => Math.max(pixels - 2 * Math.min(Camera.#MARGIN, pixels * share), 1);
    return Math.min(room(this.width, 0.08) / width, room(this.height, 0.22) / height);
  }
}
