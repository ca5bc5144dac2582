// The parts that views are built of, and a way to redraw them that disturbs nobody.

import { element, shownOf } from "../../drawing/web/element.js";
import { icon } from "./icons.js";

export { element, icon };

const HANDLERS = ["onclick", "onchange", "oninput", "onsubmit", "onkeydown"];
const LONGEST_PRESS = 4; // s
const NOTICE_SECONDS = 6;
const MOST_NOTICES = 3;

/** `content` is text, elements or a list of them. */
export const button = (content, onclick, properties = {}) =>
  element("button", { type: "button", onclick, ...properties }, content);

export const iconButton = (name, label, onclick) =>
  button(icon(name), onclick, { className: "quiet square", title: label, "aria-label": label });

export const field = (label, input, hint) =>
  element(
    "label",
    { className: "field" },
    element("span", {}, label),
    input,
    hint ? element("small", {}, hint) : null,
  );

/** What a list or a view shows when it has nothing else. */
export const emptyState = (title, ...more) =>
  element("div", { className: "empty" }, element("strong", {}, title), more);

export const loadingState = (text) =>
  element("div", { className: "empty loading", role: "status" }, text);

/** Updates that wait for a press to end, by their parent. */
const held = new Map();
let isPressed = false;
let releasing;

function release() {
  isPressed = false;
  for (const [parent, children] of held) patchChildren(parent, children);
  held.clear();
}

function releaseAfter(milliseconds) {
  clearTimeout(releasing);
  releasing = setTimeout(release, milliseconds);
}

addEventListener("pointerdown", ({ target }) => {
  isPressed = Boolean(target.closest?.("button, a, label:not(:has(select)), summary"));
  releaseAfter(1000 * LONGEST_PRESS);
});
// A click follows, and must still find what was pressed. What its handler updates does not wait.
addEventListener("pointerup", () => releaseAfter(100));
addEventListener("pointercancel", release);
addEventListener(
  "click",
  () => {
    isPressed = false;
  },
  { capture: true },
);

/**
 * Makes the children of `parent` look like these, but keeps the elements that it can. So focus,
 * scrolling and what was typed stay, and nothing moves under a finger. Give items a `data-key`.
 */
export function update(parent, ...children) {
  const nodes = shownOf(children).map((each) => (each instanceof Node ? each : new Text(each)));
  held.delete(parent);
  if (isPressed) held.set(parent, nodes);
  else patchChildren(parent, nodes);
}

function patchChildren(parent, wanted) {
  const kindOf = (node) => `${node.nodeName} ${node.dataset?.key}`;
  const spare = new Map();
  for (const node of parent.childNodes) {
    spare.set(kindOf(node), [...(spare.get(kindOf(node)) ?? []), node]);
  }
  const nodes = wanted.map((node) => patched(spare.get(kindOf(node))?.shift(), node));
  for (const node of [...spare.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    // An element that is moved loses the focus, so the others move round it.
    if (node === next || node.contains(document.activeElement)) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function patched(old, node) {
  if (!old || old === node) return node;
  if (old instanceof Text) {
    if (old.data !== node.data) old.data = node.data;
    return old;
  }
  for (const name of new Set([...old.getAttributeNames(), ...node.getAttributeNames()])) {
    const value = node.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else if (name === "style") old.style.cssText = value;
    else old.setAttribute(name, value);
  }
  for (const name of HANDLERS) old[name] = node[name];
  patchChildren(old, [...node.childNodes]);
  return old;
}

/**
 * A short message over the page. `kind` is "good", "bad" or "busy", and only a good one goes by
 * itself. Returns `{ change(content, kind), close(), isOpen() }`.
 */
export function notify(content, kind = "good") {
  const [list, notice] = [document.querySelector("#notices"), element("div")];
  const close = () => notice.remove();
  let timer;
  function change(content, kind) {
    const sign = icon({ good: "check", bad: "warning", busy: "clock" }[kind]);
    notice.className = `toast ${kind}`;
    update(notice, sign, element("div", {}, content), iconButton("close", "Dismiss", close));
    clearTimeout(timer);
    if (kind === "good") timer = setTimeout(close, 1000 * NOTICE_SECONDS);
  }
  change(content, kind);
  if (list.children.length >= MOST_NOTICES) {
    (list.querySelector(".good") ?? list.querySelector(".busy") ?? list.firstChild).remove();
  }
  list.append(notice);
  return { change, close, isOpen: () => notice.isConnected };
}

/** A modal dialog, which leaves the page when it is closed. */
export function openDialog(title, ...children) {
  const dialog = element("dialog", { "aria-label": title }, element("h2", {}, title), children);
  // The header cannot be used meanwhile, and "Stop all" must stay in reach.
  const { hidden, onclick } = document.querySelector("#stop-all");
  dialog.append(
    button([icon("stop"), "Stop all"], onclick, { className: "danger stop-all", hidden }),
  );
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Resolves to whether `action` was chosen. */
export function confirmed(title, text, action, { danger = false } = {}) {
  const dialog = openDialog(
    title,
    element("div", {}, text),
    element(
      "div",
      { className: "buttons" },
      button("Cancel", () => dialog.close()),
      button(action, () => dialog.close("yes"), { className: danger ? "danger" : "primary" }),
    ),
  );
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"));
  });
}
