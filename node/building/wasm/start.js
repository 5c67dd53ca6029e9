import { loadPyodide } from "pyodide";

const env = { PYTHONHASHSEED: "0", PYTHONDONTWRITEBYTECODE: "1", PYTHONNODEBUGRANGES: "1" };
const pyodide = await loadPyodide({ env });
pyodide.mountNodeFS("/source", decodeURIComponent(new URL("../../..", import.meta.url).pathname));
try {
  pyodide.runPython(`
import sys
sys.path[:0] = "/source", "/source/build/libraries"
from node.building.wasm.packing import main
main()`);
} catch (error) {
  // Uncaught, it would be buried under a line of Pyodide's minified source.
  console.error(error instanceof Error ? error.message : error);
  /** @type {any} */ (globalThis).process.exitCode = 1;
}
