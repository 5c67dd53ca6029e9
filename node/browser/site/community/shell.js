// The app's one page. It owns the lock and the worker, and shows the steward's pages in a frame.

import { speak } from "../language.js";
import { handOut } from "./handing.js";
import { installed } from "./installing.js";
import { languages, noteLanguage } from "./languages.js";

const FOLDER = new URL("..", import.meta.url);
const PAGES = new URL("pages/", FOLDER);
const INVITE = /^#invite\d+-/i;

const frame = Object.assign(document.createElement("iframe"), { hidden: true });
/** @type {Worker | undefined} */
let worker;
let hasEnded = false;

/** @param {string} state */
function say(state) {
  document.body.classList.toggle("running", state === "running");
  for (const part of document.querySelectorAll("section")) part.hidden = part.id !== state;
}

/** @param {string} state */
function end(state) {
  if (hasEnded) return;
  hasEnded = true;
  worker?.terminate();
  frame.remove();
  say(state);
}

/** @param {string} page */
const show = (page) => frame.contentWindow?.location.replace(new URL(page, PAGES));

/** The invite stays in the address until there is a community to join with. Nothing is dialled before a tap. */
function offerInvite() {
  const page = frame.contentDocument;
  if (!INVITE.test(location.hash) || !page) return;
  page.getElementById("invited")?.removeAttribute("hidden");
  if (!page.body?.classList.contains("steward")) return;
  const field = page.querySelector("textarea[name=code]");
  if (!field) return show("join");
  /** @type {HTMLTextAreaElement} */ (field).value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
}

function pageShown() {
  const page = frame.contentDocument;
  if (!page?.URL.startsWith(PAGES.href)) return;
  frame.hidden = false;
  say("running");
  frame.title = document.title = page.title;
  noteLanguage(page.URL);
  if (page.body.classList.contains("steward")) keepStore();
  offerInvite();
}

let hasAsked = false;
/** A browser may refuse, so the Home page presses for a backup in any case. */
function keepStore() {
  if (!hasAsked) navigator.storage?.persist?.();
  hasAsked = true;
}

/** @param {MessageEvent} event From the service worker, which asks every tab. */
function passOn({ data: request, ports: [asker] }) {
  if (!worker || hasEnded) return;
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = ({ data: answer }) => asker.postMessage(handOut(answer) ? { status: 204 } : answer);
  request.headers = [["accept-language", languages().join()], ["content-type", request.type]];
  worker.postMessage(request, [port2, request.body]);
}

function start() {
  worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onerror = () => end("failed");
  worker.onmessage = ({ data: state }) => {
    if (state === "stopped" || (state === "running" && frame.hidden)) show("");
    else if (state !== "running") end(state);
  };
  return new Promise(() => {}); // The lock is held for as long as the page lives.
}

async function open() {
  // Under another site's frame, a steward's taps could be steered.
  if (top !== self || !isSecureContext) return end("insecure");
  if (!navigator.serviceWorker || !navigator.locks || !("any" in AbortSignal)) return end("unsupported");
  say("opening");
  // A tab that is restored in the background must not take over from the one in use.
  while (document.hidden) await new Promise((wake) => addEventListener("visibilitychange", wake, { once: true }));
  if (!(await installed(FOLDER))) return end("not-installed");
  navigator.serviceWorker.onmessage = passOn;
  // The newest tab takes over, since a phone opens each link in a new one and freezes the others.
  await navigator.locks.request(`community ${FOLDER.pathname}`, { steal: true }, start).catch((error) => {
    if (error.name !== "AbortError") throw error;
    end("elsewhere");
  });
}

noteLanguage(location.href);
speak(languages());
document.body.append(frame);
frame.addEventListener("load", pageShown);
addEventListener("hashchange", offerInvite);
for (const button of document.querySelectorAll("button")) button.addEventListener("click", () => location.reload());
open().catch((error) => {
  console.error(error);
  end("failed");
});
