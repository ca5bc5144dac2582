// Sends what an operator asks for, and says who has confirmed it and who has not.

import { get, newId, pause, post } from "./api.js";
import { button, element, notify } from "./dom.js";
import { listed, sentence } from "./words.js";

const UNSURE = "It may or may not have arrived. Sending it again is safe.";

const titled = (title, text) => [element("strong", {}, title), element("p", {}, text)];

/**
 * Calls `send()`, which must be safe to repeat, with a notice of how that goes. Resolves once the
 * console has taken it, which may be after the operator has tried again.
 */
export function attempt(title, send, { unsure = UNSURE, onRefused } = {}) {
  const notice = notify(titled(title, "Sending…"), "busy");
  return new Promise((resolve) => {
    async function tryOnce() {
      notice.change(titled(title, "Sending…"), "busy");
      try {
        resolve({ title, notice, answer: await send() });
      } catch ({ message, status }) {
        const isRefused = status >= 400 && status < 500 && status !== 429;
        const text = status ? message : `${message} ${unsure}`;
        const heading = `${title}: ${isRefused ? "not done" : "not confirmed"}`;
        notice.change([titled(heading, text), !isRefused && button("Try again", tryOnce)], "bad");
        if (isRefused) onRefused?.();
      }
    }
    tryOnce();
  });
}

/**
 * Reads `path` each second, until the notice of an attempt is no longer busy. `describe(answer)`
 * gives its text and its kind, or nothing if it is no longer needed.
 */
export async function follow(feed, { title, notice, answer }, path, describe) {
  await feed.refresh();
  for (let latest = answer, seconds = 0.3; notice.isOpen(); seconds = 1) {
    const [text, kind] = describe(latest) ?? [];
    if (!text) return notice.close();
    notice.change(titled(title, text), kind);
    if (kind !== "busy") return;
    await pause(seconds);
    latest = await get(path).catch(() => latest);
  }
}

/** Posts a command, a closure or an opening, under an id of its own. */
export async function act(feed, title, path, body, options) {
  const id = newId();
  const sent = await attempt(title, () => post(path, { ...body, id }, { timeout: 6 }), options);
  follow(feed, sent, `/api/actions/${id}`, (action) => {
    const hasBanner = feed.live?.stop?.action === id;
    return hasBanner ? null : [whoConfirmed(action), outcomeOf(action)];
  });
}

/** "good", "bad" or "busy". */
export function outcomeOf({ status, pending }) {
  if (status === "confirmed" || status === "superseded") return "good";
  return status === "pending" || pending.length ? "busy" : "bad";
}

export function whoConfirmed({ status, confirmed, pending, refused, dropped }, most = 4) {
  const byReason = (reasons, verb) =>
    [...new Set(Object.values(reasons))].map((reason) => {
      const names = Object.keys(reasons).filter((name) => reasons[name] === reason);
      return `${verb} ${listed(names, most)}: ${reason}`;
    });
  const parts = [
    confirmed.length && `confirmed by ${listed(confirmed, most)}`,
    pending.length && `not yet confirmed by ${listed(pending, most)}`,
    ...byReason(refused, "refused by"),
    ...byReason(dropped, "never confirmed by"),
  ].filter(Boolean);
  return (parts.length ? parts : [status]).map(sentence).join(" ");
}
