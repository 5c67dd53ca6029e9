// libp2p over WebSocket, with Noise and yamux inside. Each link has a connection of its own.

import * as libp2p from "../vendor/libp2p.js";

const DIAL_MS = 15000;
const FLUSH_MS = 2000;

// libp2p aborts a connection with a code that browsers refuse, which would leave the socket open.
globalThis.WebSocket = class extends WebSocket {
  close() {
    super.close();
  }
};

/**
 * @param {Uint8Array} secret
 * @param {string} protocol
 */
export function dialAs(secret, protocol) {
  const starting = libp2p.generateKeyPairFromSeed("Ed25519", secret).then((privateKey) =>
    libp2p.createLibp2p({
      privateKey,
      transports: [libp2p.webSockets()],
      connectionEncrypters: [libp2p.noise()],
      streamMuxers: [libp2p.yamux()],
      connectionMonitor: { enabled: false },
      // `dial` would try addresses one by one, remember them, and share a connection between two links.
      services: {
        transports: (/** @type {any} */ { transportManager: all }) => ({ dial: all.dial.bind(all) }),
      },
    }),
  );

  /**
   * The addresses race, and only the first to prove the right key goes on to open a stream.
   * @param {Uint8Array} key
   * @param {string[]} addresses
   * @param {AbortSignal} cancelled
   */
  async function connect(key, addresses, cancelled) {
    const { transports } = (await starting).services;
    const peer = libp2p.peerIdFromPublicKey(libp2p.publicKeyFromRaw(key));
    const signal = AbortSignal.any([cancelled, AbortSignal.timeout(DIAL_MS)]);
    /** @type {Promise<import("@libp2p/interface").Connection>[]} */
    const attempts = addresses.map(async (one) => transports.dial(libp2p.multiaddr(`${one}/p2p/${peer}`), { signal }));
    const winner = await Promise.any(attempts).catch(({ errors }) => {
      const reasons = addresses.map((address, at) => `${address}: ${errors[at].message || "no connection"}`);
      throw new Error(reasons.join("; "));
    });
    for (const attempt of attempts) attempt.then((other) => (other === winner ? undefined : hangUp(other)), () => {});
    cancelled.addEventListener("abort", () => hangUp(winner));
    try {
      if (!winner.remotePeer.equals(peer)) throw new Error("a node with a different key answered");
      return carried(winner, await winner.newStream(protocol, { signal }));
    } catch (error) {
      hangUp(winner);
      throw error;
    }
  }

  return (/** @type {Uint8Array} */ key, /** @type {string[]} */ addresses) => {
    const controller = new AbortController();
    return { stream: connect(key, addresses, controller.signal), cancel: () => controller.abort() };
  };
}

/**
 * @param {import("@libp2p/interface").Connection} connection
 * @param {import("@libp2p/interface").Stream} [stream]
 */
async function hangUp(connection, stream) {
  const signal = AbortSignal.timeout(FLUSH_MS);
  try {
    await stream?.close({ signal });
    await connection.close({ signal });
  } catch {
    connection.abort(new Error("the link was closed"));
  }
}

/**
 * What `Stream` in transport.py needs. Trouble of any kind ends what is received.
 * @param {import("@libp2p/interface").Connection} connection
 * @param {import("@libp2p/interface").Stream} stream
 */
function carried(connection, stream) {
  const arrivals = stream[Symbol.asyncIterator]();
  return {
    queuedBytes: () => stream.writeBufferLength,
    /** @param {Uint8Array} content */
    send(content) {
      try {
        stream.send(content);
      } catch (error) {
        stream.abort(/** @type {Error} */ (error));
      }
    },
    receive: () => arrivals.next().then(({ value }) => value?.subarray() ?? new Uint8Array(), () => new Uint8Array()),
    close: () => void hangUp(connection, stream),
  };
}
