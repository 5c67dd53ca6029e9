// A release is put to use whole, and only as the app opens.

/**
 * Waits until the service worker serves this page. If a new release is waiting, the page loads again under it.
 * @param {URL} folder
 * @returns {Promise<boolean>} False if the folder could not be fetched or kept.
 */
export async function installed(folder) {
  const workers = navigator.serviceWorker;
  let registration = await workers.getRegistration(folder);
  // One that an outer folder registered does not count.
  if (registration?.scope === folder.href && registration.active) {
    registration.update().catch(() => {}); // It may be offline.
  } else {
    registration = await workers.register(new URL("service-worker.js", folder)).catch(() => undefined);
    const first = registration?.installing ?? registration?.waiting ?? registration?.active;
    if (first) await settled(first);
  }
  const wanted = registration?.waiting ?? registration?.active;
  if (!wanted) return false;
  const isUpgrade = wanted !== registration?.active;
  if (isUpgrade) {
    wanted.postMessage("upgrade");
    await settled(wanted);
    location.reload();
    await new Promise(() => {});
  }
  if (workers.controller !== wanted) {
    wanted.postMessage("claim");
    await next(workers, "controllerchange");
  }
  return true;
}

/** @param {ServiceWorker} worker */
async function settled(worker) {
  while (!["activated", "redundant"].includes(worker.state)) await next(worker, "statechange");
}

/**
 * @param {EventTarget} target
 * @param {string} event
 */
const next = (target, event) => new Promise((wake) => target.addEventListener(event, wake, { once: true }));
