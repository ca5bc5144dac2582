// A FloorPicture on a canvas, at any zoom, and the way between metres and the screen.
// A `position` is [x, y] in metres, and a `point` is [x, y] in CSS pixels of the canvas.

import { INK } from "./colours.js";
import { clamp } from "./geometry.js";
import { drawLabels } from "./labels.js";
import { markCursor } from "./marks.js";

const MOST_PIXELS_PER_METRE = 240;

/** A canvas that is drawn anew only when its `look` changes. */
class Layer {
  canvas = document.createElement("canvas");

  kept(look, [width, height], draw) {
    if (look !== this.look) draw(clearedPen(this.canvas, width, height));
    this.look = look;
    return this.canvas;
  }
}

/** It draws in CSS pixels, on an empty canvas of that many device pixels. */
function clearedPen(canvas, width, height) {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = Object.assign(canvas.getContext("2d"), { lineCap: "round", lineJoin: "round" });
  pen.resetTransform();
  pen.clearRect(0, 0, width, height);
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

export class MapView {
  /** 1 shows the whole floor. */
  zoom = 1;
  /** The position of the keyboard's cursor, while that is in use. */
  cursor = null;
  labels = [];
  #floor = new Layer();
  #still = new Layer();
  #stillVersion = 0;

  /**
   * `draw(map)` draws what stands on the floor, with `map.pen`. What `drawStill(map)` draws lies
   * under that, and is kept until the view moves or `redrawStill` is called. `margin` is in pixels.
   */
  constructor(canvas, { draw = () => {}, drawStill, margin = 0 } = {}) {
    Object.assign(this, { canvas, draw, drawStill, margin, pen: canvas.getContext("2d") });
    this.resizes = new ResizeObserver(() => this.drawNow());
    this.resizes.observe(canvas);
  }

  /** Zoom and pan stay as they are, if the picture shows the same ground as the last. */
  setPicture(picture) {
    const ground = (each) => `${[each?.width, each?.height, each?.resolution, each?.origin]}`;
    const isSame = ground(picture) === ground(this.picture);
    Object.assign(this, { picture, box: picture.mappedBox() });
    this.#floor.look = this.#still.look = null;
    if (isSame) this.redraw();
    else this.showAll();
  }

  close() {
    this.resizes.disconnect();
    cancelAnimationFrame(this.frameRequest);
    this.picture = null;
  }

  get pixelsPerMetre() {
    return this.scale / this.picture.resolution;
  }

  /** From [column, row] of the picture. */
  pixelToScreen([column, row]) {
    return [this.left + column * this.scale, this.top + row * this.scale];
  }

  toScreen(position) {
    return this.pixelToScreen(this.picture.toPixel(position));
  }

  toMetres([x, y]) {
    return this.picture.toMetres([(x - this.left) / this.scale, (y - this.top) / this.scale]);
  }

  isInView(point, inset = 0) {
    return point.every((value, k) => inset <= value && value <= this.size[k] - inset);
  }

  showAll() {
    this.zoom = 1;
    this.#moveTo([0, 0]);
  }

  panBy(shift) {
    this.#moveTo(this.middle.map((value, k) => value - shift[k] / this.scale));
  }

  /** What is at `point` stays there. */
  zoomBy(factor, point = this.size.map((length) => length / 2)) {
    if (!this.picture) return;
    const most = Math.max(2, (this.zoom * MOST_PIXELS_PER_METRE) / this.pixelsPerMetre);
    const zoom = clamp(this.zoom * factor, 1, most);
    const shrink = (1 - this.zoom / zoom) / this.scale;
    this.zoom = zoom;
    this.#moveTo(this.middle.map((value, k) => value + (point[k] - this.size[k] / 2) * shrink));
  }

  /** Pans as little as it takes to have a position well in view. */
  reveal(position, inset = 48) {
    const point = this.toScreen(position);
    this.panBy(point.map((value, k) => clamp(value, inset, this.size[k] - inset) - value));
  }

  /** Names a mark that reaches `radius` pixels from the point `at`. The note is never shortened. */
  addLabel(name, at, radius, { colour = INK, note = "", moving = false } = {}) {
    if (this.isInView(at, -radius)) this.labels.push({ name, at, radius, colour, note, moving });
  }

  /** Draws at the next frame, however often it is called till then. */
  redraw() {
    this.frameRequest ??= requestAnimationFrame(() => this.drawNow());
  }

  redrawStill() {
    this.#stillVersion++;
    this.redraw();
  }

  drawNow() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = null;
    const { canvas, picture } = this;
    if (!picture || !canvas.clientWidth || !canvas.clientHeight) return;
    this.#layOut();
    const pixels = this.size.map((length) => Math.round(length * devicePixelRatio));
    const look = `${[picture.version, this.scale, this.left, this.top, pixels]}`;
    let below = this.#floor.kept(look, pixels, (pen) => this.#drawFloor(pen));
    if (this.drawStill) {
      below = this.#still.kept(`${look} ${this.#stillVersion}`, pixels, (pen) => {
        this.stillBoxes = this.#drawOver(below, pen, this.drawStill);
      });
    }
    this.#drawOver(below, clearedPen(canvas, ...pixels), this.draw, this.stillBoxes);
    if (this.cursor && document.activeElement === canvas) {
      markCursor(this.pen, this.toScreen(this.cursor));
    }
  }

  /** Returns the boxes that marks and labels have taken. */
  #drawOver(below, pen, draw, taken) {
    pen.drawImage(below, 0, 0, below.width / devicePixelRatio, below.height / devicePixelRatio);
    Object.assign(this, { pen, labels: [] });
    draw(this);
    return drawLabels(pen, this.labels, this.size, taken);
  }

  #drawFloor(pen) {
    const { picture, scale, left, top } = this;
    pen.imageSmoothingQuality = "high";
    pen.imageSmoothingEnabled = scale * devicePixelRatio < 2;
    pen.drawImage(picture.canvas, left, top, picture.width * scale, picture.height * scale);
  }

  /** `middle` is the pixel of the picture to have in the middle of the canvas. */
  #moveTo(middle) {
    if (!this.picture) return;
    this.middle = middle;
    this.#layOut();
    this.redraw();
  }

  /** Sets the scale and the offset. The floor cannot be panned out of view. */
  #layOut() {
    const { box, canvas } = this;
    this.size = [canvas.clientWidth, canvas.clientHeight];
    const room = this.size.map((length) => Math.max(1, length - 2 * this.margin));
    const spans = [box[2] - box[0], box[3] - box[1]];
    this.scale = this.zoom * Math.min(room[0] / spans[0], room[1] / spans[1]);
    this.middle = this.middle.map((value, k) => {
      const inset = spans[k] / 2 / this.zoom ** 2;
      return clamp(value, box[k] + inset, box[k + 2] - inset);
    });
    [this.left, this.top] = this.middle.map((value, k) => this.size[k] / 2 - value * this.scale);
  }
}
