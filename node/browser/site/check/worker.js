import { startPython } from "../python.js";

/** @typedef {{ record: ArrayBuffer, member: string, language: string }} Question */
/** @typedef {{ ready: true } | { verdict: string } | { trouble: "not-loaded" | "failed" }} Answer */

/** @param {Answer} answer */
const tell = (answer) => postMessage(answer);

/**
 * @param {"not-loaded" | "failed"} trouble
 * @param {unknown} error
 */
function giveUp(trouble, error) {
  console.error(error);
  tell({ trouble });
}

async function start() {
  const python = await startPython(["check"]);
  const { verdict } = python.pyimport("node.browser.checking");
  addEventListener("message", (/** @type {MessageEvent<Question>} */ { data: { record, member, language } }) => {
    try {
      tell({ verdict: verdict(record, member, language) });
    } catch (error) {
      giveUp("failed", error);
    }
  });
  tell({ ready: true });
}

start().catch((error) => giveUp("not-loaded", error));
