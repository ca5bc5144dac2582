// What the sections of a shift report are built of.

import { element } from "../../../drawing/web/element.js";

export const amount = (count) => count.toLocaleString("en");
export const upperFirst = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const aside = (...children) => element("p", { className: "aside" }, children);

export const section = (name, title, ...children) =>
  element("section", { className: `shift-${name}` }, element("h2", {}, title), children);

/** The first `most` items, and in `wrap(button, others)` a button that shows the rest. */
export function firstOf(items, most, show, wrap) {
  if (items.length <= most + 1) return items.map(show);
  const [shown, others] = [items.slice(0, most), items.slice(most)];
  const onclick = () => {
    const nodes = others.map(show);
    more.replaceWith(...nodes);
    nodes[0].tabIndex = -1;
    nodes[0].focus();
  };
  const text = `and ${amount(others.length)} more`;
  const more = wrap(
    element("button", { type: "button", className: "more", onclick }, text),
    others,
  );
  return [...shown.map(show), more];
}

/** `columns` has for each heading how to make a cell. One that is empty throughout is left out. */
export function table(columns, rows, most = Infinity) {
  const used = Object.entries(columns).filter(([, cell]) => rows.some((row) => cell(row) != null));
  const line = (row) =>
    element(
      "tr",
      {},
      used.map(([heading, cell], k) =>
        k
          ? element("td", { "data-heading": heading }, cell(row) ?? "–")
          : element("th", { scope: "row" }, cell(row)),
      ),
    );
  const across = (button) => element("tr", {}, element("td", { colSpan: used.length }, button));
  const headings = used.map(([heading]) => element("th", { scope: "col" }, heading));
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, headings)),
    element("tbody", {}, firstOf(rows, most, line, across)),
  );
}
