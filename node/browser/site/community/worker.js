// Runs the community. It tells the page each change of state, and answers the requests that the page hands on.

import { startPython } from "../python.js";
import { dialAs } from "./network.js";
import { Store } from "./store.js";

const FOLDER = new URL("..", import.meta.url).pathname;
const LOAD = `
from node.collector import kept_for_good
with kept_for_good():
    from node.browser.bridge import App
App`;

/** @param {unknown} error */
function fail(error) {
  console.error(error);
  postMessage(error instanceof DOMException && error.name === "VersionError" ? "too-new" : "failed");
}

async function run() {
  const store = new Store(`community ${FOLDER}`);
  const [python, stored] = await Promise.all([startPython(["check", "community"]), store.read()]);
  const app = python.runPython(LOAD)(FOLDER, store, stored.splice(0), dialAs);
  onmessage = ({ data, ports: [port] }) =>
    app.answer(data).then((/** @type {{ body: Uint8Array }} */ answer) => port.postMessage(answer), fail);
  const why = await app.run(() => postMessage("running"));
  postMessage(why === "elsewhere" ? why : "stopped");
}

run().catch(fail);
