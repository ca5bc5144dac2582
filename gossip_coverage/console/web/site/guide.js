// What is still to do, with the next step explained.

import { button, element, icon } from "../dom.js";
import { contentOf, hasHours } from "./items.js";

/** A step with a `skip` is also done once that has been pressed. One with a `key` edits that. */
const STEPS = [
  {
    title: "Place the robots",
    key: "robots",
    text: "Drag each robot to where it starts, and name it. Add or delete some to match your fleet.",
    isDone: ({ file }) => !file.is_new,
    action: ["Add a robot", (editor) => editor.use("robots")],
    skip: "They are right",
  },
  {
    title: "Place the docks",
    key: "docks",
    text: "Put each dock where a robot stands while it charges.",
    isDone: ({ draft }) => draft.now.docks.length > 0,
    action: ["Add a dock", (editor) => editor.use("docks")],
    skip: "There are none",
  },
  {
    title: "Say how long a battery lasts",
    key: "battery",
    text: "Robots then take turns at the docks, and cover for each other.",
    isNeeded: ({ draft }) => draft.now.docks.length > 0,
    isDone: ({ draft }) => Boolean(draft.now.battery),
    action: ["Set the batteries", (editor) => editor.showSetting("battery")],
    skip: "Skip",
  },
  {
    title: "Mark the checkpoints",
    key: "checkpoints",
    text: "A checkpoint is a place that must be visited often, such as a door or a medicine store.",
    isDone: ({ draft }) => draft.now.checkpoints.length > 0,
    action: ["Add a checkpoint", (editor) => editor.use("checkpoints")],
    skip: "Skip",
  },
  {
    title: "Draw the zones",
    key: "zones",
    text: "A zone is an area with a name, such as a ward. Reports use the name, and it can be closed.",
    isDone: ({ draft }) => draft.now.zones.length > 0,
    action: ["Draw a zone", (editor) => editor.use("zones")],
    skip: "Skip",
  },
  {
    title: "Set the hours",
    key: "working_hours",
    text: "Say when robots work. Each zone and checkpoint can have hours of its own too.",
    isDone: ({ draft }) => hasHours(draft.now),
    action: ["Set the hours", (editor) => editor.showSetting("working_hours")],
    skip: "Day and night",
  },
  {
    title: "Rehearse",
    text: "Try a shift in the simulator, and read its report. No real robot moves.",
    isDone: ({ memo, draft }) => memo.rehearsed?.content === contentOf(draft.now),
    action: ["Rehearse", (editor) => editor.open("rehearsal")],
    skip: "Skip",
  },
  {
    title: "Save",
    text: "Until then, your changes are only in this browser.",
    isDone: (site) => !site.isUnsaved,
    action: ["Save", (editor) => editor.save()],
  },
  {
    title: "Apply to the fleet",
    text: "Running robots take it up with no restart. Those that start from the file have it already.",
    isDone: (site) => !site.isUnsaved && site.file.is_applied,
    action: ["Apply", (editor) => editor.open("apply")],
  },
];

export function guide(editor) {
  const { site } = editor;
  const { skipped = [], isGuideOpen } = site.memo;
  const steps = STEPS.filter(
    ({ key, isNeeded }) => site.canEdit(key) && (isNeeded?.(site) ?? true),
  );
  const left = steps.filter((step) => !step.isDone(site) && !skipped.includes(step.title));
  const toggle = () => site.remember({ isGuideOpen: !isGuideOpen });
  const progress = left.length
    ? `${steps.length - left.length} of ${steps.length} done`
    : "All done";
  return element(
    "section",
    { className: "guide" },
    button(["Step by step", element("small", {}, progress), icon("back")], toggle, {
      className: "row",
      "aria-expanded": isGuideOpen,
    }),
    isGuideOpen &&
      element(
        "ol",
        {},
        steps.map((step) => row(editor, step, left)),
      ),
  );
}

function row(editor, step, left) {
  const { site } = editor;
  const { title, text, action, skip } = step;
  const [isNext, isDone] = [step === left[0], !left.includes(step)];
  function pass() {
    site.remember({ skipped: [...(site.memo.skipped ?? []), title] });
    editor.focus(".guide .primary");
  }
  return element(
    "li",
    { className: isDone ? "done" : "", "aria-current": isNext && "step", "data-key": title },
    icon(isDone ? "check" : "circle"),
    element("span", {}, title, isDone && element("span", { className: "unseen" }, ": done")),
    isNext && [
      element("p", {}, text),
      element(
        "div",
        { className: "buttons" },
        button(action[0], () => action[1](editor), { className: "primary" }),
        skip && button(skip, pass),
      ),
    ],
  );
}
