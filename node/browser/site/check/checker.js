import { startWorker } from "../workers.js";

/** @import { Answer, Question } from "./worker.js" */

/** Python in a worker, which starts to load at once and takes one question at a time. */
export class Checker {
  /** @type {Worker | undefined} */
  #worker;
  #latest = this.#start();

  /** Waits until it is free. After any trouble it starts afresh, since Python may not have survived. */
  async free() {
    if ("trouble" in (await this.#latest)) this.#latest = this.#start();
    return this.#latest;
  }

  /** @param {Question} question */
  ask(question) {
    this.#worker?.postMessage(question, [question.record]);
    return (this.#latest = this.#answer("failed"));
  }

  /** @returns {Promise<Answer>} */
  async #start() {
    this.#worker?.terminate();
    this.#worker = startWorker("check/worker.js");
    return this.#answer("not-loaded");
  }

  /**
   * @param {"not-loaded" | "failed"} trouble
   * @returns {Promise<Answer>}
   */
  #answer(trouble) {
    return new Promise((resolve) => {
      this.#worker?.addEventListener("message", ({ data }) => resolve(data), { once: true });
      this.#worker?.addEventListener("error", () => resolve({ trouble }), { once: true });
    });
  }
}
