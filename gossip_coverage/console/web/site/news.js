// What has become of a save, and what has happened to the file behind the draft's back.

import { button, element } from "../dom.js";
import { counted } from "../words.js";
import { discard } from "./bar.js";

const KEPT = "Your changes are kept.";

const notice = (tone, ...content) =>
  element("div", { className: `notice ${tone}`, role: "alert", "data-key": tone }, content);
const line = (...content) => element("p", {}, content);
const strong = (text) => element("strong", {}, text);
const gotIt = (onclick) => button("Got it", onclick, { className: "close" });

/** The one that matters most. */
export function news(editor) {
  const { site, feed } = editor;
  const { file, error } = site.file;
  const isChanged = site.draft?.isChanged;
  if (error) {
    const next = "Once it is mended in a text editor, this page goes on by itself.";
    return notice(
      "bad",
      strong(`${file} cannot be read`),
      line(error),
      line(next, isChanged && ` ${KEPT}`),
    );
  }
  if (site.clashes.length) return clash(editor);
  if (site.refusal) return refusal(site);
  if (site.trouble && feed.state !== "no console")
    return notice("warn", site.trouble, isChanged && ` ${KEPT}`);
  if (site.memo.notes) {
    return notice(
      "good",
      line(site.memo.notes.join(" ")),
      gotIt(() => site.remember({ notes: null })),
    );
  }
  if (!isChanged || !site.isChangedByHand) return null;
  const text = `Someone has changed ${file} meanwhile. Saving keeps their changes beside yours, and shows them.`;
  return notice("info", text, site.overrules && " Where the two clash, yours count.");
}

function refusal(site) {
  const { status, message, isListed } = site.refusal;
  const title = strong(status ? "Not saved. " : "Perhaps not saved. ");
  const cause = isListed
    ? `Mend ${counted(site.mistakes.length, "mistake")} first.`
    : `${message} ${KEPT}`;
  return notice(
    "bad",
    line(title, cause),
    gotIt(() => site.dismissRefusal()),
  );
}

function clash(editor) {
  const { site } = editor;
  function overrule() {
    site.overrule();
    editor.focus("[name=save]");
  }
  return notice(
    "bad",
    strong(
      `${site.refusal ? "Not saved. " : ""}Your changes clash with some made in ${site.file.file} meanwhile:`,
    ),
    element(
      "ul",
      {},
      site.clashes.map((text) => element("li", {}, text)),
    ),
    line("Nothing has been overwritten. Undo your change of that, or choose:"),
    element(
      "div",
      { className: "buttons" },
      button("Use mine where they clash", overrule, { name: "overrule" }),
      button("Discard all of mine", () => discard(editor)),
    ),
  );
}
