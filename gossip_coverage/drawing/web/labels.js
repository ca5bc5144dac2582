// Names on the map, each placed where it covers no mark and no other name.

import { rgb, WHITE } from "./colours.js";
import { between, boxesOverlap, boxRound, clamp, distanceBetween } from "./geometry.js";

const LABEL = { height: 16, padding: 4, widest: 190, gaps: [0, 8, 16, 30, 44, 60, 80] };
/** From a robot to its label, in the order that they are tried. Other labels start below. */
const LABEL_WAYS = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

/** Cuts out the middle until `widthOf` the text is at most `most`. Names often differ at the end. */
export function shortened(name, most, widthOf) {
  const letters = [...name];
  let text = name;
  for (let keep = Math.min(letters.length - 1, 60); keep >= 3 && widthOf(text) > most; keep--) {
    const tail = Math.floor(keep / 3);
    text = [...letters.slice(0, keep - tail), "…", ...letters.slice(-tail)].join("");
  }
  return text;
}

/**
 * Marks that stand still are labelled first, so that robots do not push their names about. Returns
 * the boxes that are taken, which include those that were `before`.
 */
export function drawLabels(pen, labels, size, before = []) {
  Object.assign(pen, { font: "600 11px system-ui, sans-serif", textBaseline: "middle" });
  const widthOf = (text) => pen.measureText(text).width;
  const taken = [...before];
  for (const moving of [false, true]) {
    const group = labels.filter((label) => label.moving === moving);
    taken.push(...group.map(({ at, radius }) => boxRound(at, radius, radius)));
    for (const label of group) {
      label.text = shortened(label.name, LABEL.widest, widthOf) + label.note;
      label.box = freeBox(label, widthOf(label.text) + 2 * LABEL.padding, taken, size);
      if (label.box) taken.push(label.box);
    }
  }
  const placed = labels.filter(({ box }) => box);
  for (const label of placed.filter(({ radius }) => radius)) drawLeader(pen, label);
  for (const { text, box, colour } of placed) {
    const plate = new Path2D();
    plate.roundRect(box[0], box[1], box[2] - box[0], LABEL.height, 4);
    Object.assign(pen, { fillStyle: rgb(WHITE, 0.88) }).fill(plate);
    pen.fillStyle = rgb(colour);
    pen.fillText(text, box[0] + LABEL.padding, box[1] + LABEL.height / 2 + 0.5);
  }
  return taken;
}

/** The nearest box on the canvas that covers none of `taken`, if there is any. */
function freeBox({ at, radius, moving }, width, taken, size) {
  const half = [width / 2, LABEL.height / 2];
  for (const gap of LABEL.gaps) {
    for (const [across, down] of LABEL_WAYS) {
      const middle = [across, moving ? down : -down].map((way, k) =>
        clamp(at[k] + way * (radius + gap + half[k] + 0.1), half[k], size[k] - half[k]),
      );
      const box = boxRound(middle, ...half);
      if (!taken.some((other) => boxesOverlap(box, other))) return box;
    }
  }
}

function drawLeader(pen, { at, radius, box, colour }) {
  const end = at.map((value, k) => clamp(value, box[k], box[k + 2]));
  const line = new Path2D(`M${between(at, end, radius / distanceBetween(at, end))}L${end}`);
  Object.assign(pen, { strokeStyle: rgb(colour), lineWidth: 1 }).stroke(line);
}
