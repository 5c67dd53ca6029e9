// Conveniences only: every page works without them.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

async function fetchPart(url, id) {
  const response = await fetch(url);
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Error(response.statusText);
  return new DOMParser().parseFromString(await response.text(), "text/html").getElementById(id);
}

// Shows a newer copy of a part, and keeps what the reader had opened, chosen or focused in it.
function replacePart(part, fresh) {
  const focusable = "a, button, summary, select";
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  const opened = all("details[id][open]", part).map((details) => details.id);
  const chosen = all("select[id]", part).map((select) => [select.id, select.value]);
  part.replaceChildren(...fresh.childNodes);
  if (fresh.dataset.live) part.dataset.live = fresh.dataset.live;
  for (const id of opened) byId(id)?.setAttribute("open", "");
  for (const [id, value] of chosen) if (byId(id)) byId(id).value = value;
  if (focused) {
    const same = all(focusable, part).find((one) => one.textContent === focused.textContent);
    (same ?? byId("main")).focus({ preventScroll: true });
  }
  const news = part.querySelector("[data-announce]")?.dataset.announce;
  if (news && byId("announcer").textContent !== news) byId("announcer").textContent = news;
}

async function keepLive(part) {
  for (let shown = part.innerHTML; ; ) {
    await new Promise((wake) => setTimeout(wake, 1000 * part.dataset.live));
    if (document.hidden || part.querySelector("[aria-busy]")) continue;
    try {
      const fresh = await fetchPart(part.dataset.from ?? location.pathname, part.id);
      if (fresh.innerHTML !== shown) {
        shown = fresh.innerHTML;
        replacePart(part, fresh);
      }
      byId("offline").hidden = true;
    } catch {
      byId("offline").hidden = false;
    }
  }
}

function searchAsTyped(form) {
  let timer, latest;
  async function search() {
    const url = (latest = `${form.action}?${new URLSearchParams(new FormData(form))}`);
    const fresh = await fetchPart(url, form.dataset.search).catch(() => null);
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

function offerCopy(button) {
  const field = byId(button.dataset.copy);
  button.hidden = false;
  button.addEventListener("click", async () => {
    field.select();
    // Over plain HTTP a browser has only the older way.
    const copied = await (navigator.clipboard?.writeText(field.value).then(() => true, () => false) ?? false);
    const outcome = copied || document.execCommand("copy") ? button.dataset.copied : button.dataset.selected;
    button.firstChild.textContent = byId("announcer").textContent = outcome;
  });
}

// A browser that is cut off in mid-upload shows its own error page, so say it before sending.
function limitSize(input) {
  const largest = Number(input.dataset.largest);
  input.addEventListener("change", () => {
    const tooLarge = input.files[0]?.size > largest;
    input.setCustomValidity(tooLarge ? input.dataset.tooLarge : "");
    input.reportValidity();
  });
}

// Another app has taken the message, and this page has stayed as it was.
async function refreshPeople() {
  const fresh = await fetchPart(location.pathname, "to-tell").catch(() => null);
  if (!fresh) return;
  const ticked = all("#to-tell :checked").map((box) => box.name);
  replacePart(byId("to-tell"), fresh);
  for (const box of all("#to-tell [type=checkbox]")) box.checked = ticked.includes(box.name);
  all("[data-share]").forEach(offerShare);
}

// It counts as telling only once the message has been handed to an app.
function offerShare(button) {
  button.hidden = !navigator.share;
  button.addEventListener("click", (event) => {
    event.preventDefault();
    navigator.share({ text: button.dataset.share }).then(() => button.form.requestSubmit(button), () => {});
  });
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.hasAttribute("aria-busy")) return event.preventDefault();
  form.setAttribute("aria-busy", "true");
  if (event.submitter?.hasAttribute("data-hands-over")) setTimeout(refreshPeople, 1000);
  // Long enough to stop a double tap. The reader may have stopped the page from loading.
  setTimeout(() => form.removeAttribute("aria-busy"), 15000);
});
addEventListener("pageshow", () => all("form[aria-busy]").forEach((form) => form.removeAttribute("aria-busy")));

all("[data-live]").forEach(keepLive);
all("[data-search]").forEach(searchAsTyped);
all("[data-copy]").forEach(offerCopy);
all("[data-largest]").forEach(limitSize);
all("[data-share]").forEach(offerShare);
if (byId("to-tell")) document.addEventListener("visibilitychange", () => document.hidden || refreshPeople());
for (const button of all("[data-print]")) {
  button.hidden = false;
  button.addEventListener("click", () => print());
}
for (const holder of all("[data-own-address]")) {
  holder.querySelector("input").value = location.href;
  holder.hidden = !location.hash;
}
// An invite is in the part of the address that no server sees.
for (const link of all(".languages a")) link.hash = location.hash;
document.querySelector("[data-focus]")?.focus();
