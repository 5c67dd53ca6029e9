// The pieces of a node's files, in IndexedDB. docs/formats.md has the layout.

const FORMAT = 1;
const STORES = ["pieces", "facts"];

/** @typedef {[name: string, place: number, content: Uint8Array | undefined]} Piece */

/**
 * @template Result
 * @param {IDBRequest<Result>} request
 * @returns {Promise<Result>}
 */
const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export class Store {
  #name;
  /** @type {IDBDatabase | undefined} */
  #database;
  /** @type {string | undefined} Changes with each write, so that of two tabs that read the same, only one can go on. */
  #stamp;

  /** @param {string} name */
  constructor(name) {
    this.#name = name;
  }

  /**
   * Throws a VersionError if a later release wrote it.
   * @returns {Promise<Piece[]>}
   */
  async read() {
    const transaction = (await this.#opened()).transaction(STORES);
    const [pieces, facts] = STORES.map((name) => transaction.objectStore(name));
    const asked = [pieces.getAllKeys(), pieces.getAll(), facts.get("stamp")];
    const [keys, contents, stamp] = await Promise.all(asked.map((request) => resultOf(request)));
    this.#stamp = stamp;
    return contents.map((/** @type {Uint8Array} */ content, /** @type {number} */ at) => [...keys[at], content]);
  }

  /**
   * All or nothing.
   * @param {Piece[]} pieces
   * @returns {Promise<"" | "full" | "gone" | "elsewhere">}
   */
  async write(pieces) {
    const stamp = pieces.length ? crypto.randomUUID() : this.#stamp;
    // A browser may close the connection, as it does when it deletes the store. A new one tells what is left.
    for (let tries = 2; tries; tries--) {
      try {
        return await this.#write(pieces, stamp);
      } catch (error) {
        if (error instanceof DOMException && error.name === "VersionError") return "elsewhere";
        this.#database?.close();
        this.#database = undefined;
      }
    }
    return "full";
  }

  /**
   * @param {Piece[]} pieces
   * @param {string | undefined} stamp
   */
  async #write(pieces, stamp) {
    const mode = pieces.length ? "readwrite" : "readonly";
    const transaction = (await this.#opened()).transaction(STORES, mode, { durability: "strict" });
    const [stored, facts] = STORES.map((name) => transaction.objectStore(name));
    const found = await resultOf(facts.get("stamp"));
    if (found === stamp) {
      this.#stamp = stamp;
      return "";
    }
    if (found !== this.#stamp) return found ? "elsewhere" : "gone";
    try {
      for (const [name, place, content] of pieces) {
        if (content) stored.put(content, [name, place]);
        else stored.delete([name, place]);
      }
      facts.put(stamp, "stamp");
    } catch (error) {
      transaction.abort(); // Left alone, it would commit the half that it has.
      throw error;
    }
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    this.#stamp = stamp;
    return "";
  }

  async #opened() {
    if (!this.#database) {
      const request = indexedDB.open(this.#name, FORMAT);
      request.onupgradeneeded = () => STORES.forEach((name) => request.result.createObjectStore(name));
      this.#database = await resultOf(request);
      this.#database.onversionchange = () => request.result.close();
    }
    return this.#database;
  }
}
