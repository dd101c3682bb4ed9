// Several drafts of one kind, kept in this browser. Each has a key of its own, so that tabs
// which work on different drafts never write over each other.

/**
 * @template Content
 * @typedef {object} Draft
 * @property {string} id
 * @property {string} revision changes with every save
 * @property {string} title
 * @property {number} time of the last save, in milliseconds since 1970
 * @property {Content} content anything that JSON can hold
 */

const newToken = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** A save that failed. Its message is for the user. */
export class StorageError extends Error {
  /** @param {"blocked" | "full"} reason */
  constructor(reason) {
    super(
      reason === "full"
        ? "This browser has no room for the draft. Download it, or delete older drafts."
        : "This browser does not let the page keep drafts. Download your work to keep it.",
    );
    this.reason = reason;
  }
}

/** @template Content */
export class DraftStore {
  #prefix;
  /** @type {(() => void)[]} */
  #listeners = [];

  /** @param {"model" | "lesson"} kind */
  constructor(kind) {
    this.#prefix = `epilag-drafts-1/${kind}/`;
    addEventListener("storage", ({ key }) => {
      if (key === null || key.startsWith(this.#prefix)) this.#announce();
    });
  }

  /** @returns {Draft<Content>[]} newest first, and none where storage is blocked */
  list() {
    try {
      return Object.keys(localStorage)
        .filter((key) => key.startsWith(this.#prefix))
        .flatMap((key) => this.get(key.slice(this.#prefix.length)) ?? [])
        .sort((a, b) => b.time - a.time);
    } catch {
      return [];
    }
  }

  /**
   * @param {string} id
   * @returns {Draft<Content> | null} null if it is gone or damaged
   */
  get(id) {
    try {
      const { revision, title, time, content } = JSON.parse(localStorage.getItem(this.#prefix + id) ?? "");
      const isWhole = typeof revision === "string" && typeof title === "string" && Number.isFinite(time);
      return isWhole && content !== undefined ? { id, revision, title, time, content } : null;
    } catch {
      return null;
    }
  }

  /**
   * Saves over `previous`, or as a new draft if there is none. If another tab has saved over
   * `previous` meanwhile, its work stays and this becomes a new draft: the id then differs.
   * Nothing is ever deleted to make room.
   *
   * @param {{title: string, content: Content}} work
   * @param {{id: string, revision: string} | null} [previous] as this tab last read or saved it
   * @returns {Draft<Content>} to pass as `previous` next time
   * @throws {StorageError}
   */
  save({ title, content }, previous = null) {
    const stored = previous && this.get(previous.id);
    if (stored?.title === title && JSON.stringify(stored.content) === JSON.stringify(content)) return stored;
    const id = stored && stored.revision === previous?.revision ? stored.id : newToken();
    return this.#write({ id, revision: newToken(), title, time: Date.now(), content });
  }

  /** @param {string} id */
  remove(id) {
    if (!this.get(id)) return;
    localStorage.removeItem(this.#prefix + id);
    this.#announce();
  }

  /**
   * Takes back a removal.
   *
   * @param {Draft<Content>} draft
   * @throws {StorageError}
   */
  restore(draft) {
    if (!this.get(draft.id)) this.#write(draft);
  }

  /** @param {() => void} listener called after any tab saves or removes a draft of this kind */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  /** @param {Draft<Content>} draft */
  #write({ id, ...rest }) {
    const text = JSON.stringify(rest);
    try {
      localStorage.setItem(this.#prefix + id, text);
    } catch (error) {
      const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
      throw new StorageError(isFull ? "full" : "blocked");
    }
    this.#announce();
    // A copy, so that the caller's later edits do not show in it.
    return /** @type {Draft<Content>} */ ({ id, ...JSON.parse(text) });
  }

  #announce() {
    // Later, so that whoever saved has first taken note of the result.
    for (const listener of this.#listeners) queueMicrotask(listener);
  }
}
