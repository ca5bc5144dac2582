// Tables, and the cells that several of them have.

import { rgb } from "../../drawing/web/colours.js";
import { element } from "../../drawing/web/element.js";
import { number } from "./common.js";
import { clock } from "./dates.js";

const MAX_ROWS = 500;

/** `columns` maps each heading to the function that gives an item's cell. Returns the rows. */
export function fillTable(table, columns, items) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = items.map((item) =>
    row(
      "td",
      Object.values(columns).map((cell) => cell(item)),
    ),
  );
  table.append(
    element("thead", {}, row("th", Object.keys(columns))),
    element("tbody", {}, ...rows),
  );
  return rows;
}

/** A card's table, cut short where the page would grow slow. */
export function fillLongTable(card, columns, items) {
  if (items.length > MAX_ROWS) {
    card.querySelector("h2").append(` (the first ${MAX_ROWS} of ${number(items.length)})`);
  }
  fillTable(card.querySelector("table"), columns, items.slice(0, MAX_ROWS));
}

export const timeButton = (t, seek) => element("button", { onclick: () => seek(t) }, clock(t));

export function nameCell(robot) {
  const swatch = element("span", {
    className: "swatch",
    style: `background: ${rgb(robot.colour)}`,
  });
  return element("span", {}, swatch, robot.name);
}

export function withNote(name, note) {
  return element("span", {}, name, note ? element("div", { className: "note" }, note) : "");
}
