// Whether what is shown is unsaved, saved, or what the fleet runs, and the ways from one to the next.

import { button, confirmed, element, icon } from "../dom.js";
import { command } from "./forms/controls.js";

/** Its tone, sign, title and explanation. */
function standing(site, feed) {
  const { is_new, is_applied } = site.file;
  if (site.isSaving) return ["busy", "clock", "Saving…", "No robot is told."];
  if (site.isUnsaved && site.canAct) {
    const kept = site.isKept ? "Only in this browser" : "Lost if you close this page";
    const title = is_new ? "Not saved yet" : "Unsaved changes";
    return ["warn", "pencil", title, `${kept}.`];
  }
  if (is_new) return ["", "map", "Not set up yet", "There is only a map so far."];
  if (is_applied === null || feed.state !== "live") {
    return ["info", "report", "Saved", "No robot has said that it runs this."];
  }
  return is_applied
    ? ["good", "check", "Saved and running", "The fleet runs what you see."]
    : ["warn", "report", "Saved, not applied", "The fleet does not run this yet."];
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
      element(
        "p",
        { role: "status" },
        element("strong", {}, title),
        element("span", {}, ` ${site.file.file}`),
        element("small", {}, text),
      ),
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

export async function discard(editor) {
  const text = "All that you have changed since the last save is lost.";
  if (await confirmed("Discard your changes?", text, "Discard", { danger: true })) {
    editor.site.discard();
    editor.focusMap();
  }
}
