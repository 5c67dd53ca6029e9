// A page of this folder is in English, and holds each translation of itself in a <template>.

/**
 * Puts the page in the first of these languages that it has. Call it before keeping hold of any element but an input.
 * @param {(string | null)[]} wanted
 * @returns {string} The tag of the language that it is now in.
 */
export function speak(wanted = [new URLSearchParams(location.search).get("lang"), ...navigator.languages]) {
  const page = document.documentElement;
  const translations = [...document.head.querySelectorAll("template")];
  const chosen = wanted
    .flatMap((tag) => (tag ? [tag.toLowerCase(), tag.toLowerCase().split("-")[0]] : []))
    .map((tag) => [page, ...translations].find((one) => one.lang.toLowerCase() === tag))
    .find(Boolean);
  if (chosen instanceof HTMLTemplateElement) {
    // The reader may have chosen a file or begun to type while this script was on its way.
    for (const input of chosen.content.querySelectorAll("input[id]")) {
      const shown = document.getElementById(input.id);
      for (const { name, value } of input.attributes) if (name !== "value") shown?.setAttribute(name, value);
      if (shown) input.replaceWith(shown);
    }
    document.body.replaceChildren(chosen.content);
    document.title = chosen.dataset.title ?? "";
    Object.assign(page, { lang: chosen.lang, dir: chosen.dir });
  }
  for (const link of document.querySelectorAll("a")) if (link.hreflang) link.hash = location.hash;
  return page.lang;
}
