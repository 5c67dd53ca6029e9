// The large files are gzipped in the folder, so that they are small, and load, whatever the server knows of them.

/** @param {string} name */
export async function unzipped(name) {
  const response = await fetch(new URL(`packs/${name}.bin`, import.meta.url), { cache: "no-cache" });
  if (!response.ok || !response.body) throw new Error(`${response.url}: HTTP ${response.status}`);
  return response.body.pipeThrough(new DecompressionStream("gzip"));
}

const BLOCK = 512;

/**
 * The files in a tar archive of the build's own making.
 * @param {Uint8Array} archive
 * @returns {Generator<[path: string, content: Uint8Array]>}
 */
export function* filesIn(archive) {
  const decoder = new TextDecoder();
  /** @type {(start: number, length: number) => string} */
  const field = (start, length) => decoder.decode(archive.subarray(start, start + length)).replace(/\0.*/s, "");
  for (let at = 0; archive[at]; ) {
    const size = parseInt(field(at + 124, 12), 8);
    yield [`${field(at + 345, 155)}/${field(at, 100)}`, archive.subarray(at + BLOCK, at + BLOCK + size)];
    at += BLOCK * (1 + Math.ceil(size / BLOCK));
  }
}
