// Starts Python, in a worker, with our packages. Everything is fetched at once.

import { filesIn, unzipped } from "./packs.js";

const EMPTY_ZIP = new Uint8Array(22);
EMPTY_ZIP.set([0x50, 0x4b, 5, 6]);

/**
 * @param {("check" | "community")[]} packs "community" holds only what "check" lacks.
 * @returns {Promise<import("pyodide").PyodideAPI>}
 */
export async function startPython(packs) {
  const headers = { "Content-Type": "application/wasm" };
  const [wasm, archives, { loadPyodide, createPyodideModule }, sodium] = await Promise.all([
    unzipped("python").then((bytes) => WebAssembly.compileStreaming(new Response(bytes, { headers }))),
    Promise.all(packs.map(async (name) => new Response(await unzipped(name)).arrayBuffer())),
    import("./vendor/pyodide.js"),
    import("./vendor/sodium.js").then(({ sodium }) => sodium.ready.then(() => sodium)),
  ]);
  const pyodide = await withOwnParts(wasm, () =>
    loadPyodide({
      indexURL: new URL("vendor/", import.meta.url).href,
      lockFileContents: { info: /** @type {any} */ ({ abi_version: "2026_0" }), packages: {} },
      createPyodideModule,
      env: { PYTHONPATH: "/lib/python3.14", PYTHONDONTWRITEBYTECODE: "1" },
      async fsInit(files) {
        for (const [path, content] of archives.flatMap((archive) => [...filesIn(new Uint8Array(archive))])) {
          files.mkdirTree(`/${path.slice(0, path.lastIndexOf("/"))}`);
          files.writeFile(`/${path}`, content, { canOwn: true });
        }
      },
    }),
  );
  pyodide.registerJsModule("libsodium", sodium);
  return pyodide;
}

/**
 * Pyodide has no option for a module that is compiled already, or for doing without its zip of the standard library.
 * So while it starts, the two calls with which it would get them are answered here. Left to itself it also waits for
 * ever if the module cannot be instantiated, as when memory is short.
 * @template Result
 * @param {WebAssembly.Module} module
 * @param {() => Promise<Result>} start
 * @returns {Promise<Result>}
 */
function withOwnParts(module, start) {
  const { fetch } = globalThis;
  const { instantiateStreaming } = WebAssembly;
  return /** @type {Promise<Result>} */ (
    new Promise((resolve, reject) => {
      globalThis.fetch = async (address, options) =>
        /\/(pyodide\.asm\.wasm|python_stdlib\.zip)$/.test(String(address))
          ? new Response(EMPTY_ZIP)
          : fetch(address, options);
      WebAssembly.instantiateStreaming = (_, imports) => {
        const instantiated = WebAssembly.instantiate(module, imports).then((instance) => ({ instance, module }));
        instantiated.catch(reject);
        return instantiated;
      };
      start().then(resolve, reject);
    })
  ).finally(() => {
    globalThis.fetch = fetch;
    WebAssembly.instantiateStreaming = instantiateStreaming;
  });
}
