// check.html. A link may end in `#record=ADDRESS&id=ID`, which no server sees.

import { speak } from "../language.js";
import { Checker } from "./checker.js";

const language = speak();
/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [file, member] = /** @type {HTMLInputElement[]} */ (["file", "member"].map(byId));

const checker = new Checker();
/** @type {Blob | URL | null} */
let chosen = null;
let latest = 0;

class Trouble extends Error {}

/** A reader may well enter their id while the program loads. */
const isTyping = () => document.activeElement === member;

/** @param {string} state The id of the one part to show. */
function show(state) {
  if (state !== "verdict") byId("verdict").replaceChildren();
  for (const part of document.querySelectorAll("[data-state]")) part.toggleAttribute("hidden", part.id !== state);
  if (isTyping()) return member.scrollIntoView({ block: "nearest" });
  /** @type {HTMLElement} */ (byId(state).querySelector("[data-focus]") ?? byId(state)).focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** @param {URL} address */
async function fetched(address) {
  const response = address.origin === location.origin ? await fetch(address, { credentials: "omit" }) : null;
  if (!response?.ok) throw new Error(`${address} was not fetched.`);
  return response.blob();
}

/**
 * @param {string} state
 * @returns {(cause: unknown) => never}
 */
const trouble = (state) => (cause) => {
  throw new Trouble(state, { cause });
};

/** @param {Blob | URL | null} source */
async function read(source) {
  const record = source instanceof URL ? await fetched(source).catch(trouble("not-fetched")) : (source ?? new Blob());
  if (record.size > Number(file.dataset.largest)) throw new Trouble("too-large");
  return record.arrayBuffer().catch(trouble("not-read"));
}

/** Only the latest call shows anything, so that a verdict never stands beside another file's name. */
async function check() {
  const turn = ++latest;
  const idAtFirst = member.value;
  show("loading");
  try {
    const [record, state] = await Promise.all([read(chosen), checker.free()]);
    if (turn !== latest) return;
    show("checking");
    const id = isTyping() ? idAtFirst : member.value;
    const answer = "trouble" in state ? state : await checker.ask({ record, member: id, language });
    if (turn !== latest) return;
    if ("verdict" in answer) byId("verdict").innerHTML = answer.verdict;
    show("trouble" in answer ? answer.trouble : "verdict");
  } catch (error) {
    if (turn === latest) show(error instanceof Trouble ? error.message : "not-loaded");
  }
}

function takeFile() {
  chosen = file.files?.[0] ?? null;
  check();
}

function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  member.value = link.get("id") ?? member.value;
  const address = link.get("record");
  if (!address) return;
  file.value = "";
  try {
    chosen = new URL(address, location.href);
    check();
  } catch {
    show("not-fetched");
  }
}

file.addEventListener("change", takeFile);
addEventListener("hashchange", followLink);
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  member.blur();
  check();
});
if (file.files?.length) takeFile();
else followLink();
