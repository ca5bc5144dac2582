// What is being edited, with undo and redo. It knows nothing of the console or the page.

import { contentOf, ID, itemsOf, SECTION, withIds } from "./items.js";

const MOST_STEPS = 200;

export class Draft {
  /** The index of the selected zone's selected corner. */
  corner = null;
  #selectedId = null;
  #past = [];
  #future = [];
  #group = null;

  /** `base` is the site as it was read from the file, and `now` what has been made of it. */
  constructor(base, now) {
    this.base = withIds(base);
    this.now = now ? withIds(now) : this.base;
  }

  get isChanged() {
    return this.now !== this.base && contentOf(this.now) !== contentOf(this.base);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  get selected() {
    return this.#selectedId && this.item(this.#selectedId);
  }

  item(id) {
    return itemsOf(this.now).find((item) => item[ID] === id);
  }

  select(item, corner = null) {
    if (item?.[ID] !== this.#selectedId || corner !== this.corner) this.endGroup();
    [this.#selectedId, this.corner] = [item?.[ID], corner];
  }

  /** Selects what stands here for an item of another draft. */
  selectLike(other) {
    this.select(other && this.now[other[SECTION]].find(({ name }) => name === other.name));
  }

  /**
   * `edit(site)` returns the new site. Edits of one `group` in a row, such as those of a drag, are
   * one step to undo: each takes the place of the last.
   */
  change(edit, group = null) {
    if (group === null || group !== this.#group) {
      this.#past = [...this.#past.slice(1 - MOST_STEPS), this.#step()];
    }
    this.now = edit(this.#past.at(-1).site);
    [this.#group, this.#future] = [group, []];
  }

  endGroup() {
    this.#group = null;
  }

  /** As if the edits of the open group had not been made. */
  abandonGroup() {
    if (this.#group !== null) this.#travel(this.#past, []);
  }

  undo() {
    this.#travel(this.#past, this.#future);
  }

  redo() {
    this.#travel(this.#future, this.#past);
  }

  #step() {
    return { site: this.now, selectedId: this.#selectedId };
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.#step());
    ({ site: this.now, selectedId: this.#selectedId } = from.pop());
    [this.corner, this.#group] = [null, null];
  }
}
