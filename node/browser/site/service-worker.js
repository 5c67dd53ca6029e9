// Keeps one whole release of the folder, for use offline, and hands requests for `pages/` to the app's open tab.
"use strict";

// The build puts here the hash of SHA256SUMS.txt, less the line for this file.
const RELEASE = "__RELEASE__";
const service = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const FOLDER = new URL(".", location.href).href;
const PAGES = `${FOLDER}pages/`;
const CACHE = `${FOLDER} ${RELEASE}`;
// A worker's policy comes from its headers, and a plain server sends none.
const WORKER_POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self' ws: wss:";

/**
 * @param {BufferSource} content
 * @param {string} wanted
 */
async function checkHash(content, wanted) {
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", content));
  const found = Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("");
  if (found !== wanted) throw new Error("The folder is not one whole release. It may be being replaced.");
}

async function install() {
  const fetched = (/** @type {string} */ name) => fetch(FOLDER + name, { cache: "no-cache" });
  const sums = (await (await fetched("SHA256SUMS.txt")).text()).replace(/^.* {2}service-worker\.js\n/m, "");
  await checkHash(new TextEncoder().encode(sums), RELEASE);
  const files = await Promise.all(
    [...sums.matchAll(/^(\w+) {2}(.+)$/gm)].map(async ([, hash, name]) => {
      const response = await fetched(name);
      const content = await response.arrayBuffer();
      await checkHash(content, hash);
      const headers = new Headers({ "Content-Type": response.headers.get("Content-Type") ?? "" });
      if (name === "community/worker.js") headers.set("Content-Security-Policy", WORKER_POLICY);
      return { name, response: new Response(content, { headers }) };
    }),
  );
  const cache = await caches.open(CACHE);
  // One by one, so that none is still being written when a full store has them all deleted.
  try {
    for (const { name, response } of files) await cache.put(FOLDER + name, response);
  } catch (error) {
    await caches.delete(CACHE);
    throw error;
  }
}

async function dropOtherReleases() {
  for (const name of await caches.keys()) if (name.startsWith(`${FOLDER} `) && name !== CACHE) await caches.delete(name);
}

/** @param {string} url */
const fileOf = (url) => url.replace(/[?#].*/s, "").replace(/\/$/, "/index.html");

/** @param {Request} request */
async function pageFor(request) {
  const windows = await service.clients.matchAll({ type: "window" });
  const tabs = windows.filter((one) => fileOf(one.url) === fileOf(FOLDER));
  if (request.destination === "document" || !tabs.length) return Response.redirect(FOLDER, 303);
  const target = request.url.slice(PAGES.length - 1).replace(/#.*/s, "");
  const type = request.headers.get("Content-Type") ?? "";
  const asked = { method: request.method, target, type, body: await request.arrayBuffer() };
  // Only the one that runs the community answers.
  const { data } = await new Promise((onmessage) => {
    for (const tab of tabs) {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = onmessage;
      tab.postMessage(asked, [port2]);
    }
  });
  if (data.headers?.location) return Response.redirect(new URL(data.headers.location, FOLDER), data.status);
  return new Response(data.body?.length ? data.body : null, { status: data.status, headers: data.headers });
}

/** @param {Request} request */
const keptOrFetched = async (request) => (await caches.match(fileOf(request.url), { cacheName: CACHE })) ?? fetch(request);

service.addEventListener("install", (event) => event.waitUntil(install()));
service.addEventListener("activate", (event) => event.waitUntil(dropOtherReleases()));
service.addEventListener("message", (event) =>
  event.waitUntil(event.data === "upgrade" ? service.skipWaiting() : service.clients.claim()),
);
service.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.url.startsWith(PAGES)) event.respondWith(pageFor(request));
  else if (request.url.startsWith(FOLDER) && request.method === "GET") event.respondWith(keptOrFetched(request));
});
