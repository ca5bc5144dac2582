// Inputs that show a value of the draft. Each is built anew at every change, and `update` keeps
// the element that is there. So a value travels as `data-value`, which `keepInStep` carries over.

import { button, element } from "../../dom.js";

function showValue(input) {
  if (input.type === "checkbox") input.checked = input.dataset.value === "true";
  else if (input.value !== input.dataset.value) input.value = input.dataset.value;
}

function control(tag, value, properties, ...children) {
  const node = element(tag, { ...properties, "data-value": `${value ?? ""}` }, children);
  showValue(node);
  return node;
}

/** A field that is being typed in is left alone, until it loses the focus. */
export function keepInStep(root) {
  const isTypedIn = (node) => node.matches("input:focus:not([type=checkbox], [type=range])");
  const observer = new MutationObserver((changes) => {
    for (const { target } of changes) if (!isTypedIn(target)) showValue(target);
  });
  observer.observe(root, { subtree: true, attributeFilter: ["data-value"] });
  root.addEventListener("focusout", ({ target }) => "value" in target.dataset && showValue(target));
}

export const textInput = (value, onValue, properties) =>
  control("input", value, {
    autocomplete: "off",
    maxLength: 200,
    oninput: ({ target }) => onValue(target.value),
    ...properties,
  });

/** Passes on only what is in its range. That includes nothing, as null, if it is not `required`. */
export const numberInput = (value, onValue, properties) =>
  control("input", value == null ? "" : Number(value.toPrecision(6)), {
    type: "number",
    step: "any",
    oninput: ({ target }) => target.validity.valid && onValue(target.value ? +target.value : null),
    ...properties,
  });

export const timeInput = (value, onValue, properties) =>
  textInput(value, (time) => time && onValue(time), { type: "time", ...properties });

/** `options` are pairs of a value and its words. */
export const choiceInput = (value, options, onValue, properties) =>
  control(
    "select",
    value,
    { onchange: ({ target }) => onValue(target.value), ...properties },
    options.map(([each, words]) => element("option", { value: each, "data-key": each }, words)),
  );

export const tickBox = (label, isOn, onValue, properties) =>
  element(
    "label",
    { className: "tick" },
    control("input", isOn, {
      type: "checkbox",
      onchange: ({ target }) => onValue(target.checked),
      ...properties,
    }),
    label,
  );

/** Unlike a disabled button, one that is only unavailable keeps the keyboard's focus. */
export const command = (content, isAvailable, onclick, properties) =>
  button(content, (event) => isAvailable && onclick(event), {
    "aria-disabled": !isAvailable,
    ...properties,
  });
