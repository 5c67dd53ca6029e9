/**
 * A worker that is loaded from an address takes its security policy from the server's headers, and a plain server
 * sends none. One that is made from a blob inherits the page's.
 * @param {string} script A module's path in this folder.
 */
export function startWorker(script) {
  const source = `import ${JSON.stringify(new URL(script, import.meta.url).href)};`;
  return new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })), { type: "module" });
}
