// The site's file, the draft of it in this browser, and what the console finds wrong with that.

import { get, post, put, withStorage } from "../api.js";
import { Draft } from "./draft.js";
import { contentOf, hasHours, ID, withValues } from "./items.js";

const BETWEEN_READS = 4; // s
const BETWEEN_CHECKS = 0.1; // s
/** A large map takes a while to read. */
export const PATIENT = { timeout: 120 };

export const OWN_TIME_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export class Site {
  /** The latest answers of /api/site and /api/site/map. */
  file = null;
  floor = null;
  draft = null;
  /** Of the latest check. A finding has the `ids` of its items. */
  findings = [];
  clashes = [];
  /** The version of the file whose clashes were decided for the draft. */
  overrules = null;
  /** What else lasts with the draft, by name. */
  memo = {};
  /** Why the latest request failed. */
  trouble = null;
  /** Why the latest save failed. It `isListed` if that is for clashes or mistakes. */
  refusal = null;
  isSaving = false;
  /** Whether this browser has agreed to store the draft. */
  isKept = true;
  onChange = () => {};
  #checked = null;
  #floorVersion = null;
  #isCheckDue = false;
  #turn = Promise.resolve();

  constructor(canAct) {
    this.canAct = canAct;
    // Also while another view is shown, or the next edit here would wipe out that tab's.
    addEventListener("storage", ({ key }) => this.#followTab(key));
  }

  get mistakes() {
    return this.findings.filter(({ severity }) => severity === "mistake");
  }

  /** By the id of each item that has any. */
  get worstFindings() {
    return new Map(this.findings.toReversed().flatMap((each) => each.ids.map((id) => [id, each])));
  }

  get isUnsaved() {
    return this.file.is_new || this.draft.isChanged;
  }

  get isChecked() {
    return this.#checked === this.draft.now;
  }

  get isChangedByHand() {
    return !this.file.is_new && contentOf(this.file.draft) !== contentOf(this.draft.base);
  }

  /** As the console takes it. */
  get edit() {
    return { base: this.draft.base, draft: this.draft.now, overrules: this.overrules };
  }

  /** `key` is one of a draft's. */
  canEdit(key) {
    return this.canAct && !this.file.locked[key];
  }

  findingsOn(item) {
    return this.findings.filter(({ ids }) => ids.includes(item[ID]));
  }

  /** Follows the file until the signal. */
  async follow(signal) {
    document.addEventListener("visibilitychange", () => this.read(), { signal });
    while (!signal.aborted) {
      if (!document.hidden || !this.file) await this.read();
      await pause(this.trouble ? 1 : BETWEEN_READS);
    }
  }

  read() {
    return this.#quietly(async () => {
      await this.#take(await get("/api/site", PATIENT));
      this.trouble = null;
      this.onChange();
      await this.#check();
    });
  }

  /** Calls `use(draft)`, and then stores, checks and shows what it has made of that. */
  update(use) {
    if (this.isSaving) return;
    const before = this.draft.now;
    use(this.draft);
    if (this.draft.now !== before) {
      this.#store();
      this.#checkSoon();
    }
    this.onChange();
  }

  select(item, corner) {
    this.update((draft) => draft.select(item, corner));
  }

  /** Sets values of an item, or with none of the site. The first hours bring a time zone. */
  set(item, values, group) {
    const edit = (before) => {
      const site = item ? withValues(before, item, values) : { ...before, ...values };
      const needsZone = !site.time_zone && hasHours(site) && !hasHours(before);
      return needsZone ? { ...site, time_zone: OWN_TIME_ZONE } : site;
    };
    this.update((draft) => draft.change(edit, group));
  }

  remember(values) {
    Object.assign(this.memo, values);
    this.#store();
    this.onChange();
  }

  overrule() {
    Object.assign(this, { overrules: this.file.version, clashes: [], refusal: null });
    this.#checked = null;
    this.#checkSoon();
    this.remember({});
  }

  discard() {
    this.#startFrom(this.file.draft);
    this.#showFileFindings();
    this.remember({});
  }

  /** Resolves to whether it did. If not, the cause is on show by then. */
  async save() {
    [this.isSaving, this.refusal] = [true, null];
    this.onChange();
    try {
      await this.#inTurn(async () => {
        const { rehearsed } = this.memo;
        const isRehearsed =
          rehearsed?.content === contentOf(this.draft.now) && !this.isChangedByHand;
        this.file = await put("/api/site", this.edit, PATIENT);
        // The file may spell out what the draft left open.
        if (isRehearsed) rehearsed.content = contentOf(this.file.draft);
        if (this.file.notes.length) this.memo.notes = this.file.notes;
        this.discard();
      });
    } catch (error) {
      this.#checked = null;
      await this.read();
      const isListed = Boolean(error.status) && this.clashes.length + this.mistakes.length > 0;
      if (this.isUnsaved) this.refusal = Object.assign(error, { isListed });
    }
    this.isSaving = false;
    this.onChange();
    return !this.refusal;
  }

  dismissRefusal() {
    this.refusal = null;
    this.onChange();
  }

  /** Requests go one at a time, so that no late answer can replace a newer one. */
  #inTurn(job) {
    const done = this.#turn.then(job);
    this.#turn = done.catch(() => {});
    return done;
  }

  #quietly(job) {
    return this.#inTurn(job).catch((error) => {
      this.trouble = error.message;
      this.onChange();
    });
  }

  async #take(file) {
    if (!file.error && file.version !== this.#floorVersion) {
      const floor = await get("/api/site/map", PATIENT);
      if (floor.version !== this.floor?.version) this.floor = floor;
      this.#floorVersion = file.version;
    }
    if (file.version !== this.file?.version) this.#checked = null;
    this.file = file;
    if (file.error) return;
    if (!this.draft) this.#restore();
    const { base, now, isChanged } = this.draft;
    const hasNoEdits = !isChanged || contentOf(now) === contentOf(file.draft);
    if (hasNoEdits && JSON.stringify(base) !== JSON.stringify(file.draft)) this.discard();
  }

  #checkSoon() {
    if (this.#isCheckDue) return;
    this.#isCheckDue = true;
    this.#quietly(async () => {
      this.#isCheckDue = false;
      await Promise.all([this.#check(), pause(BETWEEN_CHECKS)]);
    });
  }

  async #check() {
    if (this.file.error || this.isChecked) return;
    const { draft, edit } = this;
    if (draft.isChanged) {
      const { findings, clashes, version } = await post("/api/site/check", edit, PATIENT);
      if (this.draft !== draft || this.overrules !== edit.overrules) return;
      this.#show(edit.draft, findings, clashes);
      this.trouble = null;
      if (version !== this.file.version) this.read();
    } else this.#showFileFindings();
    this.onChange();
  }

  #showFileFindings() {
    this.#show(this.draft.now, this.file.findings, []);
  }

  #show(site, findings, clashes) {
    const idsOf = (items) => items.map(({ section, index }) => site[section][index]?.[ID]);
    this.findings = findings.map((finding) => ({ ...finding, ids: idsOf(finding.items) }));
    [this.clashes, this.#checked] = [clashes, site];
    if (this.refusal?.isListed && !clashes.length && !this.mistakes.length) this.refusal = null;
  }

  #startFrom(base, now, overrules = null) {
    const selected = this.draft?.selected;
    const draft = new Draft(base, now);
    Object.assign(this, { draft, overrules, findings: [], clashes: [], refusal: null });
    this.draft.selectLike(selected);
  }

  /** Another site may be served at this address one day, and must not get this one's draft. */
  get #storageKey() {
    const { width, height, origin } = this.floor.image;
    return `gossip-coverage draft ${[this.file.file, width, height, origin]}`;
  }

  #store() {
    if (!this.canAct) return;
    const stored = { edit: this.draft.isChanged ? this.edit : null, memo: this.memo };
    this.isKept = withStorage((storage) => {
      storage.setItem(this.#storageKey, JSON.stringify(stored));
      return true;
    });
  }

  #restore() {
    const read = (storage) => JSON.parse(storage.getItem(this.#storageKey));
    const { edit, memo = {} } = (this.canAct && withStorage(read)) || {};
    this.#startFrom(edit?.base ?? this.file.draft, edit?.draft, edit?.overrules);
    this.memo = { isGuideOpen: this.file.is_new, ...memo };
  }

  #followTab(key) {
    if (!this.file?.draft || key !== this.#storageKey || this.isSaving) return;
    this.#restore();
    this.onChange();
    this.read();
  }
}
