// The pages keep a chosen language in a cookie, which the app has nowhere to keep.

const CHOSEN = "language";

/** @param {string} address Of a page, which names a language if the chooser at its foot was used. */
export function noteLanguage(address) {
  const language = new URL(address).searchParams.get("lang");
  try {
    if (language?.match(/^\w{2,8}$/)) localStorage.setItem(CHOSEN, language.replace("_", "-"));
  } catch {
    // The store is full, or forbidden.
  }
}

export function languages() {
  try {
    return [localStorage.getItem(CHOSEN) ?? [], navigator.languages].flat();
  } catch {
    return [...navigator.languages];
  }
}
