// The fields of one item, or of the site. Where one cannot be edited, it is shown as words.

import { element, field } from "../../dom.js";
import { capitalised } from "../../words.js";
import { SECTION } from "../items.js";
import { choiceInput, numberInput, textInput } from "./controls.js";
import { hoursInput } from "./hours.js";
import { hoursInWords } from "./spans.js";

export const fact = (label, words) =>
  element("p", { className: "field" }, element("span", {}, label), words);

export class Form {
  /** With no item, it is the site's. */
  constructor(site, item = null) {
    Object.assign(this, { site, item, values: item ?? site.draft.now });
    this.findings = item ? site.findingsOn(item) : site.findings.filter(({ ids }) => !ids.length);
  }

  canEdit(key) {
    return this.site.canEdit(this.item?.[SECTION] ?? key);
  }

  /** With a `group`, it is one step to undo with the last of that group. */
  set(key, value, group) {
    this.site.set(this.item, { [key]: value }, group);
  }

  /** `read(text)` gives the value of what was typed. */
  text(key, label, { hint, none = "None", read = (text) => text || null, ...properties } = {}) {
    const value = this.values[key];
    if (!this.canEdit(key)) return fact(label, value || none);
    const onValue = (text) => this.set(key, read(text), key);
    const input = textInput(value, onValue, { ...this.#about(key), ...properties });
    return field(label, input, this.#mistake(key) ?? hint);
  }

  /** It is shown in `unit`s, each of which is `scale` of the draft's. `part` is a key within it. */
  number(key, label, unit, { hint, part, scale = 1, ...properties } = {}) {
    const whole = this.values[key];
    const value = part ? whole[part] : whole;
    const shown = value == null ? null : Number((value / scale).toPrecision(6));
    if (!this.canEdit(key)) return shown != null && fact(label, `${shown} ${unit}`);
    const name = part ?? key;
    const onValue = (typed) => {
      const number = typed && Number((typed * scale).toPrecision(10));
      this.set(key, part ? { ...whole, [part]: number } : number, name);
    };
    const limits = { required: true, min: 0, max: 1e9 / Math.max(1, scale) };
    const input = numberInput(shown, onValue, {
      ...this.#about(key),
      name,
      ...limits,
      ...properties,
    });
    return field(
      label,
      element("div", { className: "with-unit" }, input, unit),
      (!part && this.#mistake(key)) || hint,
    );
  }

  choice(key, label, options, hint) {
    const value = this.values[key] ?? "";
    const all = [...new Map([...options, [value, new Map(options).get(value) ?? value]])];
    if (!this.canEdit(key)) return fact(label, new Map(all).get(value));
    const onValue = (chosen) => this.set(key, chosen || null);
    return field(
      label,
      choiceInput(value, all, onValue, this.#about(key)),
      this.#mistake(key) ?? hint,
    );
  }

  /** `none` says what no hours mean, and `adding` is for the button that sets the first. */
  hours(key, label, none, adding) {
    const spans = this.values[key];
    const zone = this.site.draft.now.time_zone;
    if (!this.canEdit(key)) return fact(label, capitalised(hoursInWords(spans)) || none);
    return element(
      "fieldset",
      { className: "hours" },
      element(
        "legend",
        {},
        label,
        spans.length > 0 && zone && element("small", {}, ` ${zone} time`),
      ),
      this.#mistake(key),
      hoursInput(spans, (value, part) => this.set(key, value, part), { name: key, none, adding }),
    );
  }

  #about(key) {
    return { name: key, "aria-invalid": Boolean(this.#mistake(key)) };
  }

  /** It stands by its field too, as on a phone the list is out of view. */
  #mistake(key) {
    const found = this.findings.find(
      ({ field, severity }) => field === key && severity === "mistake",
    );
    return found && element("small", { className: "wrong" }, `${found.text} ${found.fix}`);
  }
}
