// What stands on the map. Each kind has a shape of its own, so that none is told by colour alone.
// Points and sizes are in pixels of the screen.

import { ACCENT, ALARM, CHARGING, INK, rgb, WHITE } from "./colours.js";

export const lineThrough = (points) => new Path2D(points.length ? `M${points.join("L")}` : "");
export const ringThrough = (points) => new Path2D(points.length ? `M${points.join("L")}z` : "");

export function circleAt([x, y], radius) {
  const circle = new Path2D();
  circle.arc(x, y, radius, 0, 2 * Math.PI);
  return circle;
}

export function strokePath(pen, path, colour, lineWidth, dashes = []) {
  pen.setLineDash(dashes);
  Object.assign(pen, { strokeStyle: rgb(colour), lineWidth }).stroke(path);
  pen.setLineDash([]);
}

export function fillPath(pen, path, colour, opacity = 1) {
  Object.assign(pen, { fillStyle: rgb(colour, opacity) }).fill(path);
}

/** Strokes a path twice, light on dark, so that it shows on any colour. */
export function outlinePath(pen, path, width, dashes = []) {
  strokePath(pen, path, INK, width + 2.5, dashes);
  strokePath(pen, path, WHITE, width, dashes);
}

/** A tip that shows from under a mark. `heading` is in radians, anticlockwise from the right. */
function markHeading(pen, [x, y], radius, heading) {
  const corner = (turn, reach) => [
    x + reach * radius * Math.cos(heading + turn),
    y - reach * radius * Math.sin(heading + turn),
  ];
  fillPath(pen, ringThrough([corner(-0.7, 1), corner(0, 1.8), corner(0.7, 1)]), INK);
}

const SIGNS = {
  pause: { colour: INK, path: "M-2 -2.5v5M2 -2.5v5" },
  alarm: { colour: ALARM, path: "M0 -3.5v3.5M0 3.4v.1" },
};

/** A disc. A `sign`, "pause" or "alarm", sits on its shoulder. */
export function markRobot(pen, at, radius, colour, { heading, sign } = {}) {
  if (heading != null) markHeading(pen, at, radius, heading);
  const disc = circleAt(at, 0.65 * radius);
  outlinePath(pen, disc, 0.7 * radius);
  fillPath(pen, disc, colour);
  strokePath(pen, disc, INK, 1);
  if (!sign) return;
  pen.save();
  pen.translate(at[0] + radius, at[1] - radius);
  fillPath(pen, circleAt([0, 0], 8), WHITE);
  fillPath(pen, circleAt([0, 0], 6.8), SIGNS[sign].colour);
  strokePath(pen, new Path2D(SIGNS[sign].path), WHITE, 1.8);
  pen.restore();
}

/** A square with a flash in it. */
export function markDock(pen, [x, y], side, { inUse = false, heading } = {}) {
  if (heading != null) markHeading(pen, [x, y], side / 2, heading);
  const square = new Path2D();
  square.roundRect(x - side / 2, y - side / 2, side, side, side / 8);
  fillPath(pen, square, inUse ? CHARGING : WHITE);
  strokePath(pen, square, INK, 1.5);
  const flash = new Path2D();
  const place = new DOMMatrix().translate(x, y).scale(side / 20);
  flash.addPath(new Path2D("M2 -7L-4.5 1H-.5L-2 7L4.5 -1H.5z"), place);
  fillPath(pen, flash, INK);
}

/** A triangle. */
export function markCheckpoint(pen, [x, y], { hollow = false, colour = INK, size = 6 } = {}) {
  const triangle = new Path2D(`M${x} ${y - size}l${0.9 * size} ${1.7 * size}h${-1.8 * size}z`);
  strokePath(pen, triangle, WHITE, 0.75 * size);
  strokePath(pen, triangle, colour, size / 3);
  fillPath(pen, triangle, hollow ? WHITE : colour);
}

/** A diamond. */
export function markTask(pen, [x, y], { hollow = false, colour = INK, size = 6 } = {}) {
  const diamond = ringThrough([
    [x, y - size],
    [x + size, y],
    [x, y + size],
    [x - size, y],
  ]);
  outlinePath(pen, diamond, size / 3);
  fillPath(pen, diamond, hollow ? WHITE : colour);
}

/** A dashed outline. */
export function markZone(pen, corners, { colour = INK, opacity = 0 } = {}) {
  const ring = ringThrough(corners);
  if (opacity) fillPath(pen, ring, colour, opacity);
  strokePath(pen, ring, colour, 1.5, [6, 5]);
}

/** An outline round a closed area, or else a bar across each shut edge, which is a pair of points. */
export function markClosure(pen, corners, edges = []) {
  const bars = edges.map(([[x0, y0], [x1, y1]]) => {
    const [x, y, dx, dy] = [(x0 + x1) / 2, (y0 + y1) / 2, (x1 - x0) / 2, (y1 - y0) / 2];
    return `M${x - dy} ${y + dx}L${x + dy} ${y - dx}`;
  });
  const path = corners.length ? ringThrough(corners) : new Path2D(bars.join(""));
  strokePath(pen, path, WHITE, 6);
  strokePath(pen, path, ALARM, 3.5);
}

/** A ring round what is selected. */
export function markSelection(pen, at, radius) {
  const ring = circleAt(at, radius);
  strokePath(pen, ring, WHITE, 6);
  strokePath(pen, ring, ACCENT, 3);
}

/** Cross hairs. */
export function markCursor(pen, [x, y]) {
  const hairs = new Path2D(`M${x - 16} ${y}h11m10 0h11M${x} ${y - 16}v11m0 10v11`);
  strokePath(pen, hairs, WHITE, 6);
  strokePath(pen, hairs, ACCENT, 2.5);
}
