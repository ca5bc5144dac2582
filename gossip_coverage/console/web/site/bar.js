// Whether what is shown is unsaved, saved, or what the fleet runs, and the ways from one to the next.

import { button, confirmed, element, icon } from "../dom.js";
import { command } from "./forms/controls.js";

/** Its tone, sign, title and explanation. */
function standing(site, feed) {
  const { file, is_new, is_applied } = site.file;
  if (site.isSaving) return ["busy", "clock", "Saving…", `To ${file}.`];
  if (site.isUnsaved && site.canAct) {
    const kept = site.isKept ? "Only in this browser" : "Lost if you close this page";
    const title = is_new ? "Not saved yet" : "Unsaved changes";
    return ["warn", "pencil", title, `${kept}.`];
  }
  if (is_new) return ["", "map", "Not set up yet", "There is only a map so far."];
  if (is_applied === null || feed.state !== "live") {
    return ["info", "report", "Saved", `In ${file}. Whether the fleet runs it is not known.`];
  }
  return is_applied
    ? ["good", "check", "Saved and running", `The fleet runs ${file} as you see it.`]
    : ["warn", "report", "Saved, not applied", `The fleet runs something other than ${file}.`];
}

export function bar(editor) {
  const { site, feed, pane } = editor;
  const [tone, sign, title, text] = standing(site, feed);
  const opener = (name, words, className) =>
    button(words, () => editor.open(pane === name ? null : name), {
      name,
      "aria-pressed": pane === name,
      className: pane === name ? null : className,
    });
  const canSave = site.isUnsaved && !site.isSaving;
  const isToApply = !site.isUnsaved && site.file.is_applied === false;
  return [
    element(
      "div",
      { className: `standing ${tone}` },
      icon(sign),
      element("p", { role: "status" }, element("strong", {}, title), element("small", {}, text)),
      site.draft.isChanged && button("Discard", () => discard(editor), { className: "quiet" }),
    ),
    element(
      "div",
      { className: "buttons" },
      opener("rehearsal", site.canAct ? "Rehearse" : "Last rehearsal"),
      site.canAct && [
        command("Save", canSave, () => editor.save(), {
          name: "save",
          className: canSave ? "primary" : null,
        }),
        opener("apply", "Apply…", isToApply ? "primary" : null),
      ],
    ),
  ];
}

async function discard(editor) {
  const text = "All that you have changed since the last save is lost.";
  if (await confirmed("Discard your changes?", text, "Discard", { danger: true })) {
    editor.site.discard();
    editor.focusMap();
  }
}

/** What has happened to the file, or to the console, behind the draft's back. */
export function news(editor) {
  const { site, feed } = editor;
  const { file, error } = site.file;
  const notice = (tone, key, ...content) =>
    element("div", { className: `notice ${tone}`, role: "alert", "data-key": key }, content);
  const kept = site.draft?.isChanged ? " Your changes are kept." : "";
  if (error) {
    const mend = `Once it is mended in a text editor, this page goes on by itself.${kept}`;
    return notice(
      "bad",
      "error",
      element("strong", {}, `${file} cannot be read`),
      element("p", {}, error),
      element("p", {}, mend),
    );
  }
  if (site.clashes.length) return notice("bad", "clash", clash(editor));
  if (site.trouble && feed.state !== "no console")
    return notice("warn", "trouble", site.trouble, kept);
  if (site.memo.notes) {
    const close = button("Got it", () => site.remember({ notes: null }));
    return notice(
      "good",
      "notes",
      element("p", {}, site.memo.notes.join(" ")),
      element("div", {}, close),
    );
  }
  if (!site.isChangedByHand || !site.draft.isChanged) return null;
  const which = site.overrules ? " Where the two clash, yours count." : "";
  return notice(
    "info",
    "by hand",
    `Someone has changed ${file} meanwhile. Saving keeps their changes beside yours, and shows them.${which}`,
  );
}

function clash(editor) {
  const { site } = editor;
  function overrule() {
    site.overrule();
    editor.focus("[name=save]");
  }
  return [
    element(
      "strong",
      {},
      `Someone has changed ${site.file.file} meanwhile, and it clashes with your changes`,
    ),
    element(
      "ul",
      {},
      site.clashes.map((text) => element("li", {}, text)),
    ),
    element("p", {}, "Nothing has been overwritten. Undo your change of that, or choose:"),
    element(
      "div",
      { className: "buttons" },
      button("Use mine where they clash", overrule, { name: "overrule" }),
      button("Discard all of mine", () => discard(editor)),
    ),
  ];
}
