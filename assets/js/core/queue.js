// A lane on which every request counts: none is dropped for a later one.
import { Lane } from "./lanes.js";
import { changed } from "./state.js";

/** @typedef {{id: number, failure?: string}} Reply */

export class RequestQueue {
  /** @type {{build: () => object, resolve: (reply: Reply) => void, reject: (error: Error) => void}[]} */
  #waiting = [];
  #lane;

  /** @param {string} name of the lane @param {typeof Lane} Kind */
  constructor(name, Kind = Lane) {
    this.#lane = new Kind(name, () => this.#waiting[0].build(), this.#accept.bind(this));
  }

  get isEmpty() {
    return this.#waiting.length === 0;
  }

  /**
   * @param {() => object} build makes the request, once it is its turn
   * @returns {Promise<Reply>}
   */
  ask(build) {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ build, resolve, reject }) === 1) this.#lane.ask();
      changed();
    });
  }

  /** @param {Reply} reply */
  #accept(reply) {
    const asker = this.#waiting.shift();
    if (reply.failure) asker?.reject(new Error(reply.failure));
    else asker?.resolve(reply);
    if (!this.isEmpty) this.#lane.ask();
    setTimeout(changed); // once whoever asked has acted on the reply
  }
}
