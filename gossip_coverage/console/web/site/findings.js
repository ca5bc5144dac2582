// Mistakes and warnings, each with the way to mend it.

import { button, element, icon } from "../dom.js";
import { capitalised, counted } from "../words.js";
import { ID, KINDS, SECTION } from "./items.js";

const MOST_LISTED = 30;
const LOOKS = {
  mistake: { tone: "bad", sign: "alarm" },
  warning: { tone: "warn", sign: "warning" },
};

export function signOf({ severity }, words = capitalised(severity)) {
  const { tone, sign } = LOOKS[severity];
  return element("span", { className: `badge ${tone}` }, icon(sign), words);
}

function countOf({ findings, mistakes }) {
  const counts = { mistake: mistakes.length, warning: findings.length - mistakes.length };
  return Object.entries(counts)
    .filter(([, count]) => count)
    .map(([severity, count]) => signOf({ severity }, counted(count, severity)));
}

export function findingsList(editor) {
  const { site } = editor;
  const { findings } = site;
  const isKnown = site.isChecked || !site.trouble;
  const allWell = element("span", { className: "badge good" }, icon("check"), "No mistakes");
  const unknown = element("span", { className: "badge" }, icon("offline"), "Not checked");
  return [
    element(
      "header",
      { role: "status" },
      element("h2", { tabIndex: -1 }, "Check"),
      !isKnown ? unknown : findings.length ? countOf(site) : allWell,
    ),
    element(
      "ul",
      { "aria-busy": !site.isChecked },
      findings
        .slice(0, MOST_LISTED)
        .map((finding) => element("li", {}, findingCard(editor, finding))),
      findings.length > MOST_LISTED &&
        element("li", { className: "muted" }, `And ${findings.length - MOST_LISTED} more.`),
    ),
  ];
}

export function findingCard(editor, finding) {
  const { tone, sign } = LOOKS[finding.severity];
  return element(
    "div",
    { className: `finding ${tone}` },
    icon(sign),
    element(
      "p",
      {},
      element("span", { className: "unseen" }, `${finding.severity}: `),
      element("strong", {}, finding.text),
      ` ${finding.fix}`,
    ),
    remedy(editor, finding),
  );
}

function remedy(editor, { ids, field, move_to }) {
  const { site } = editor;
  const item = site.draft.item(ids[0]);
  if (!item) {
    const words = field in KINDS ? `Add a ${KINDS[field].noun}` : "Set it";
    return field && site.canEdit(field) && button(words, () => editor.showSetting(field));
  }
  if (move_to && site.canEdit(item[SECTION])) {
    return button("Move it for me", () => {
      site.select(item);
      site.set(item, { at: move_to });
      editor.showItem(site.draft.selected, "at");
    });
  }
  return (
    item[ID] !== site.draft.selected?.[ID] && button("Show", () => editor.showItem(item, field))
  );
}

/** What keeps the draft from being used, if anything does. */
export function obstacle(editor, verb) {
  const { clashes, mistakes } = editor.site;
  const card = (text, more) =>
    element("div", { className: "card" }, element("p", {}, `${text} before you ${verb}.`), more);
  if (clashes.length) return card("Settle the clash above");
  if (!mistakes.length) return null;
  const show = button("Show me", () => editor.showMistakes(), { className: "primary" });
  return card(`Mend ${counted(mistakes.length, "mistake")}`, element("div", {}, show));
}
