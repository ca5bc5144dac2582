// Mouse, touch and keyboard on a MapView: zoom, pan, pinch, pick and drag.

import { distanceBetween, middleOf } from "./geometry.js";

/** Pixels that a pointer may stray, and still pick. */
const SLOP = { mouse: 4, pen: 8, touch: 10 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOM_KEYS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export const MAP_KEYS =
  "Arrow keys move the cursor, with Shift in long steps. Enter picks. " +
  "Plus and minus zoom, and 0 shows all.";

/**
 * Each handler gets a spot: `{ at, point, by }`, in metres, in pixels, and "mouse", "touch", "pen"
 * or "keyboard".
 * - `onPick(spot)`: a click, a tap or Enter. No part of a pan or a pinch is one.
 * - `onHover(spot)`: the mouse or the cursor has moved. The spot is null when it has left.
 * - `onGrab(spot)`: a drag starts, from that spot. It pans, unless this returns
 *   `{ move(spot), drop(spot), cancel() }`.
 * - `onKey(event)`: a key, before the map takes it. Return true to keep it from the map.
 * With `inPage`, the wheel and one finger scroll the page, and Ctrl with the wheel zooms.
 */
export function addGestures(map, { onPick, onHover, onGrab, onKey, inPage = false } = {}) {
  const { canvas } = map;
  const pointers = new Map();
  let press = null;
  let drag = null;

  const spotAt = (point, by) => ({ at: map.toMetres(point), point, by });
  const listen = (type, listener) =>
    canvas.addEventListener(type, (event) => map.picture && listener(event), { passive: false });

  function pointOf({ clientX, clientY }) {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  function abandon() {
    drag?.cancel?.();
    press = drag = null;
  }

  function pinch(before, after) {
    const [from, to] = [middleOf(before), middleOf(after)];
    map.zoomBy(distanceBetween(...after) / (distanceBetween(...before) || 1), from);
    map.panBy([to[0] - from[0], to[1] - from[1]]);
  }

  function moveCursor(way, step) {
    const now = map.cursor && map.toScreen(map.cursor);
    const point = now && map.isInView(now) ? now : map.size.map((length) => length / 2);
    const next = point.map((value, k) => value + step * way[k]);
    map.cursor = map.toMetres(map.isInView(next) ? next : point);
    map.reveal(map.cursor);
    onHover?.(spotAt(map.toScreen(map.cursor), "keyboard"));
  }

  function cursorInView() {
    moveCursor([0, 0], 0);
    return map.cursor;
  }

  function hideCursor() {
    map.cursor = null;
    map.redraw();
    onHover?.(null);
  }

  listen("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointOf(event));
    if (map.cursor) hideCursor();
    if (pointers.size === 1) press = spotAt(pointOf(event), event.pointerType);
    else abandon();
  });

  listen("pointermove", (event) => {
    const spot = spotAt(pointOf(event), event.pointerType);
    if (!pointers.has(event.pointerId)) return onHover?.(spot);
    if (press) {
      if (distanceBetween(press.point, spot.point) <= (SLOP[press.by] ?? SLOP.touch)) return;
      drag = onGrab?.(press);
      press = null;
    }
    const before = [...pointers.values()];
    pointers.set(event.pointerId, spot.point);
    if (drag) drag.move(spot);
    else if (pointers.size === 2) pinch(before, [...pointers.values()]);
    else if (pointers.size === 1) map.panBy(spot.point.map((value, k) => value - before[0][k]));
  });

  listen("pointerup", (event) => {
    if (!pointers.delete(event.pointerId)) return;
    const [picked, dragged] = [press, drag];
    press = drag = null;
    if (picked) onPick?.(picked);
    dragged?.drop?.(spotAt(pointOf(event), event.pointerType));
  });

  listen("pointercancel", (event) => {
    pointers.delete(event.pointerId);
    abandon();
  });

  listen("wheel", (event) => {
    if (inPage && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    map.zoomBy(Math.exp(-pixels / (event.ctrlKey ? 150 : 400)), pointOf(event));
  });

  listen("keydown", (event) => {
    const { key } = event;
    if (onKey?.(event)) return event.preventDefault();
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) moveCursor(ARROWS[key], event.shiftKey ? 48 : 8);
    else if (key in ZOOM_KEYS) map.zoomBy(ZOOM_KEYS[key], map.toScreen(cursorInView()));
    else if (key === "0") map.showAll();
    else if (onPick && (key === "Enter" || key === " ")) {
      if (!event.repeat) onPick(spotAt(map.toScreen(cursorInView()), "keyboard"));
    } else return;
    event.preventDefault();
  });

  listen("focus", () => canvas.matches(":focus-visible") && cursorInView());
  listen("blur", () => {
    map.redraw();
    onHover?.(null);
  });
  listen("pointerleave", () => onHover?.(null));
  canvas.tabIndex = 0;
  canvas.style.touchAction = inPage ? "pan-y" : "none";
}
