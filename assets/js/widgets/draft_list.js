// The drafts of a store, each with Open and Delete. A deleted one stays in the list, with Undo.
import { element } from "../core/elements.js";
import { toast } from "../core/toast.js";

/**
 * @template Content
 * @typedef {import("../core/drafts.js").Draft<Content>} Draft
 */

const TIME = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {{time: number}} draft */
export const timeOf = ({ time }) => TIME.format(time);

/** @template Content */
export class DraftList {
  /** Put this on the page. It follows the store by itself. @type {HTMLElement} */
  element = element("div", { className: "draft-list" });
  /** @type {Map<string, Draft<Content>>} */
  #deleted = new Map();
  #store;
  #options;

  /**
   * @param {import("../core/drafts.js").DraftStore<Content>} store
   * @param {object} options
   * @param {string} options.label names the list, as in "Your models"
   * @param {(draft: Draft<Content>) => void} options.onOpen
   * @param {() => string | undefined} [options.currentId] of the draft that is open now
   */
  constructor(store, options) {
    this.#store = store;
    this.#options = options;
    store.onChange(() => this.show());
    this.show();
  }

  /** Call this when `currentId` changes without a save. */
  show() {
    const focused = this.element.querySelector(":focus")?.getAttribute("data-key");
    const kept = this.#store.list().filter(({ id }) => !this.#deleted.has(id));
    const drafts = [...kept, ...this.#deleted.values()].sort((a, b) => b.time - a.time);
    const list = element("ul", {}, ...drafts.map((draft) => this.#row(draft)));
    list.setAttribute("aria-label", this.#options.label);
    const note = drafts.length ? "Kept in this browser only." : "No drafts yet. What you write is kept here.";
    this.element.replaceChildren(drafts.length ? list : "", element("p", {}, note));
    for (const button of this.element.querySelectorAll("button")) {
      if (button.dataset.key === focused) button.focus();
    }
  }

  /** @param {Draft<Content>} draft */
  #row(draft) {
    const title = draft.title || "Untitled";
    const isDeleted = this.#deleted.has(draft.id);
    const isCurrent = draft.id === this.#options.currentId?.();
    const time = timeOf(draft);
    const note = isDeleted ? "Deleted" : isCurrent ? `${time} · open now` : time;
    /** @type {(word: string, slot: string, onclick: () => void) => HTMLElement} */
    const button = (word, slot, onclick) => {
      const made = element("button", { type: "button", className: "button", onclick }, word);
      made.setAttribute("aria-label", `${word}: ${title}, ${time}`);
      made.dataset.key = `${slot} ${draft.id}`;
      return made;
    };
    const buttons = isDeleted
      ? [button("Undo", "delete", () => this.#restore(draft))]
      : [
          button("Open", "open", () => this.#options.onOpen(draft)),
          button("Delete", "delete", () => this.#delete(draft)),
        ];
    const words = element("div", {}, element("strong", { title }, title), element("small", {}, note));
    return element("li", { className: isDeleted ? "is-deleted" : "" }, words, ...buttons);
  }

  /** @param {Draft<Content>} draft */
  #delete(draft) {
    this.#deleted.set(draft.id, draft);
    this.#store.remove(draft.id);
  }

  /** @param {Draft<Content>} draft */
  #restore(draft) {
    try {
      this.#store.restore(draft);
      this.#deleted.delete(draft.id);
    } catch (error) {
      toast(/** @type {Error} */ (error).message);
    }
  }
}
