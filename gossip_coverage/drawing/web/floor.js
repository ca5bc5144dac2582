// The floor as a picture, in which each vertex's pixels take that vertex's colour.

import { ALARM, INK, pixel, WHITE } from "./colours.js";

/** In place of an owner. */
export const UNCLAIMED = -1;
const CONTESTED = -2;
export const CLOSED = -3;

/** In place of a vertex, as in floor_image.py. */
export const CELLS = { uncovered: -1, unknown: -2, wall: -3 };

export const UNOWNED_FILLS = [
  [UNCLAIMED, pixel([200, 203, 209])],
  [CONTESTED, pixel(WHITE)],
];
const CLOSED_STRIPES = [pixel([250, 228, 225]), pixel(ALARM)];

export class FloorPicture {
  /** Counts the times that it was painted. */
  version = 0;

  /** `image` is a FloorImage as JSON. With `unknown: null`, unmapped space is left clear. */
  constructor(image, { unknown = [228, 230, 234], border = INK, wall = INK } = {}) {
    const { width, height, resolution, origin, values, lengths } = image;
    Object.assign(this, { width, height, resolution, origin, border: pixel(border) });
    this.canvas = Object.assign(document.createElement("canvas"), { width, height });
    this.image = new ImageData(width, height);
    this.pixels = new Int32Array(this.image.data.buffer);
    const upward = new Int32Array(width * height);
    for (let k = 0, start = 0; k < values.length; start += lengths[k++]) {
      upward.fill(values[k], start, start + lengths[k]);
    }
    this.cells = new Int32Array(width * height);
    for (let row = 0; row < height; row++) {
      this.cells.set(upward.subarray(row * width, (row + 1) * width), (height - 1 - row) * width);
    }
    this.backdrop = new Int32Array(4);
    this.backdrop[-CELLS.uncovered] = pixel(WHITE);
    this.backdrop[-CELLS.unknown] = unknown ? pixel(unknown) : 0;
    this.backdrop[-CELLS.wall] = pixel(wall);
    this.rim = unknown ? [] : this.#rim();
  }

  /** Unknown pixels beside free ones. A scanned map has gaps in its walls, and would have no edge. */
  #rim() {
    const { cells, width } = this;
    const isFree = (k) => k >= 0 && k < cells.length && cells[k] >= CELLS.uncovered;
    const rim = [];
    for (let k = 0; k < cells.length; k++) {
      if (cells[k] !== CELLS.unknown) continue;
      const column = k % width;
      const isBeside = (column > 0 && isFree(k - 1)) || (column < width - 1 && isFree(k + 1));
      if (isBeside || isFree(k - width) || isFree(k + width)) rim.push(k);
    }
    return rim;
  }

  /** The [column, row] of a position in metres. Row 0 is the top one. */
  toPixel([x, y]) {
    const { origin, resolution, height } = this;
    return [(x - origin[0]) / resolution, height - (y - origin[1]) / resolution];
  }

  toMetres([column, row]) {
    const { origin, resolution, height } = this;
    return [origin[0] + column * resolution, origin[1] + (height - row) * resolution];
  }

  /** The vertex that a position in metres belongs to, or else one of CELLS. */
  cellAt(position) {
    const [column, row] = this.toPixel(position).map(Math.floor);
    const isWithin = column >= 0 && column < this.width && row >= 0 && row < this.height;
    return isWithin ? this.cells[row * this.width + column] : CELLS.unknown;
  }

  /** The box of pixels that holds all that is mapped. */
  mappedBox() {
    const { cells, width, height } = this;
    let [left, top, right, bottom] = [width, height, 0, 0];
    for (let row = 0; row < height; row++) {
      const line = cells.subarray(row * width, (row + 1) * width);
      let [first, end] = [0, width];
      while (first < end && line[first] === CELLS.unknown) first++;
      while (first < end && line[end - 1] === CELLS.unknown) end--;
      if (first === end) continue;
      [left, right] = [Math.min(left, first), Math.max(right, end)];
      [top, bottom] = [Math.min(top, row), row + 1];
    }
    return right ? [left, top, right, bottom] : [0, 0, width, height];
  }

  /**
   * `owner` and `fills` have an entry for each vertex. A line parts different owners. Unclaimed
   * floor may be `dotted`, as to some eyes a pale territory looks as grey as it does.
   */
  paint(owner, fills, { dotted = false } = {}) {
    const { cells, pixels, width, backdrop, border } = this;
    const differs = (held, other) => other >= 0 && owner[other] !== held;
    for (let row = 0, k = 0; row < this.height; row++) {
      for (let column = 0; column < width; column++, k++) {
        const cell = cells[k];
        if (cell < 0) {
          pixels[k] = backdrop[-cell];
          continue;
        }
        const held = owner[cell];
        const onBorder =
          (column > 0 && differs(held, cells[k - 1])) ||
          (column < width - 1 && differs(held, cells[k + 1])) ||
          (k >= width && differs(held, cells[k - width])) ||
          (k + width < cells.length && differs(held, cells[k + width]));
        const onStripe = held < UNCLAIMED && (column + row) % 10 < 2;
        const onDot = dotted && held === UNCLAIMED && column % 14 < 4 && row % 14 < 4;
        if (onBorder || onDot || (onStripe && held === CONTESTED)) pixels[k] = border;
        else pixels[k] = held === CLOSED ? CLOSED_STRIPES[+onStripe] : fills[cell];
      }
    }
    this.#show();
  }

  /** Paints all the floor in one colour. */
  paintPlain(colour) {
    const { cells, pixels, backdrop } = this;
    const fill = pixel(colour);
    for (let k = 0; k < cells.length; k++) pixels[k] = cells[k] < 0 ? backdrop[-cells[k]] : fill;
    this.#show();
  }

  #show() {
    for (const k of this.rim) this.pixels[k] = this.border;
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    this.version++;
  }
}
