// Conveniences only: every page works without them.
"use strict";

/** @param {string | undefined} id Of a part that the page's template always has. */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id ?? ""));

/**
 * @template {Element} Kind
 * @param {new () => Kind} kind
 * @param {string} selector
 * @param {ParentNode} within
 */
const all = (kind, selector, within = document) =>
  [...within.querySelectorAll(selector)].flatMap((one) => (one instanceof kind ? [one] : []));

/**
 * @param {string} url
 * @param {string} id
 */
async function fetchPart(url, id) {
  const response = await fetch(url);
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const part = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
  if (!part) throw new Error(id);
  return part;
}

/**
 * Shows a newer copy of a part, and keeps what the reader had opened, chosen or focused in it.
 * @param {HTMLElement} part
 * @param {HTMLElement} fresh
 */
function replacePart(part, fresh) {
  const focusable = "a, button, summary, select";
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  const opened = all(Element, "details[id][open]", part).map((details) => details.id);
  const chosen = new Map(all(HTMLSelectElement, "select[id]", part).map((select) => [select.id, select.value]));
  part.replaceChildren(...fresh.childNodes);
  if (fresh.dataset.live) part.dataset.live = fresh.dataset.live;
  for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
  for (const select of all(HTMLSelectElement, "select[id]", part)) select.value = chosen.get(select.id) ?? select.value;
  if (focused) {
    const same = [...all(HTMLElement, focusable, part), ...all(SVGElement, focusable, part)]
      .find((one) => one.textContent === focused.textContent);
    (same ?? byId("main")).focus({ preventScroll: true });
  }
  const news = part.querySelector("[data-announce]")?.getAttribute("data-announce");
  if (news && byId("announcer").textContent !== news) byId("announcer").textContent = news;
}

// A tap is lost if what it began on is replaced before it ends.
let calmFrom = 0;
addEventListener("pointerdown", () => (calmFrom = performance.now() + 1000));

/** @param {HTMLElement} part */
async function keepLive(part) {
  for (let shown = part.innerHTML; ; ) {
    await new Promise((wake) => setTimeout(wake, 1000 * Number(part.dataset.live)));
    if (document.hidden || part.querySelector("[aria-busy]")) continue;
    try {
      const fresh = await fetchPart(part.dataset.from ?? location.pathname, part.id);
      if (fresh.innerHTML !== shown && performance.now() >= calmFrom) {
        shown = fresh.innerHTML;
        replacePart(part, fresh);
      }
      byId("offline").hidden = true;
    } catch {
      byId("offline").hidden = false;
    }
  }
}

/** @param {HTMLFormElement} form */
function searchAsTyped(form) {
  let timer = 0;
  let latest = "";
  async function search() {
    const fields = [...new FormData(form)].map(([name, value]) => [name, String(value)]);
    const url = (latest = `${form.action}?${new URLSearchParams(fields)}`);
    const fresh = await fetchPart(url, form.dataset.search ?? "").catch(() => null);
    if (url !== latest) return;
    byId("offline").hidden = Boolean(fresh);
    if (!fresh) return;
    replacePart(byId(form.dataset.search), fresh);
    history.replaceState(null, "", url);
  }
  form.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, 200);
  });
}

/** @param {HTMLElement} button */
function offerCopy(button) {
  const field = /** @type {HTMLInputElement} */ (byId(button.dataset.copy));
  button.hidden = false;
  button.addEventListener("click", async () => {
    field.select();
    // Over plain HTTP a browser has only the older way.
    const copied = await (navigator.clipboard?.writeText(field.value).then(() => true, () => false) ?? false);
    const outcome = copied || document.execCommand("copy") ? button.dataset.copied : button.dataset.selected;
    for (const place of [button.childNodes[0], byId("announcer")]) place.textContent = outcome ?? "";
  });
}

/**
 * A browser that is cut off in mid-upload shows its own error page, so say it before sending.
 * @param {HTMLInputElement} input
 */
function limitSize(input) {
  const largest = Number(input.dataset.largest);
  input.addEventListener("change", () => {
    const tooLarge = (input.files?.[0]?.size ?? 0) > largest;
    input.setCustomValidity(tooLarge ? (input.dataset.tooLarge ?? "") : "");
    input.reportValidity();
  });
}

// Another app has taken the message, and this page has stayed as it was.
async function refreshPeople() {
  const fresh = await fetchPart(location.pathname + location.search, "to-tell").catch(() => null);
  if (!fresh) return;
  const ticked = all(HTMLInputElement, "#to-tell :checked").map((box) => box.name);
  replacePart(byId("to-tell"), fresh);
  for (const box of all(HTMLInputElement, "#to-tell [type=checkbox]")) box.checked = ticked.includes(box.name);
  all(HTMLButtonElement, "[data-share]").forEach(offerShare);
}

/**
 * It counts as telling only once the message has been handed to an app.
 * @param {HTMLButtonElement} button
 */
function offerShare(button) {
  button.hidden = !navigator.share;
  button.addEventListener("click", (event) => {
    event.preventDefault();
    navigator.share({ text: button.dataset.share }).then(() => button.form?.requestSubmit(button), () => {});
  });
}

document.addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (form.method !== "post") return;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  if (event.submitter?.hasAttribute("data-hands-over")) setTimeout(refreshPeople, 1000);
  // Long enough to stop a double tap. The reader may have stopped the page from loading.
  setTimeout(() => form.removeAttribute("aria-busy"), 15000);
});
addEventListener("pageshow", () => {
  for (const form of all(Element, "form[aria-busy]")) form.removeAttribute("aria-busy");
});

all(HTMLElement, "[data-live]").forEach(keepLive);
all(HTMLFormElement, "[data-search]").forEach(searchAsTyped);
all(HTMLElement, "[data-copy]").forEach(offerCopy);
all(HTMLInputElement, "[data-largest]").forEach(limitSize);
all(HTMLButtonElement, "[data-share]").forEach(offerShare);
if (byId("to-tell")) document.addEventListener("visibilitychange", () => document.hidden || refreshPeople());
for (const button of all(HTMLElement, "[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}
for (const holder of all(HTMLElement, "[data-own-address]")) {
  all(HTMLInputElement, "input", holder)[0].value = location.href;
  holder.hidden = !location.hash;
}
// An invite is in the part of the address that no server sees.
for (const link of all(HTMLAnchorElement, ".languages a")) link.hash = location.hash;
all(HTMLElement, "[data-focus]")[0]?.focus();
