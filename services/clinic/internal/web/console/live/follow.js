// Follows a running session, only while its page can be seen: a browser has six connections, and STOP needs one.

import { post, stream } from "../api/client.js";
import { repeat, sleep } from "../api/time.js";

const staleAfterMs = 1000;
const reconnectAfterMs = 4000;

/**
 * @param {Session} session @param {AbortSignal} signal
 * @param {{message(message: Watched): void, silence(): void, end(): void}} on
 */
export async function followSession(session, signal, on) {
  let connection = new AbortController();
  let heardAt = performance.now();
  let openedAt = heardAt;
  document.addEventListener("visibilitychange", () => {
    connection.abort();
    on.silence();
  }, { signal });
  repeat(250, signal, () => {
    if (performance.now() - heardAt > staleAfterMs) on.silence();
    if (performance.now() - Math.max(heardAt, openedAt) > reconnectAfterMs) connection.abort();
  });
  while (!signal.aborted) {
    if (!document.hidden) {
      connection = new AbortController();
      openedAt = performance.now();
      try {
        /** @type {AsyncGenerator<Watched>} */
        const messages = stream(`/sessions/${session.session_id}/watch`, AbortSignal.any([signal, connection.signal]));
        for await (const message of messages) {
          heardAt = performance.now();
          if (message.session?.end_time) return on.end();
          on.message(message);
        }
      } catch {
        on.silence();
      }
    }
    await sleep(500);
  }
}

/**
 * Tells the server each second that a therapist is looking, and keeps the screen on.
 * @param {Session} session @param {AbortSignal} signal @param {() => boolean} isInControl
 */
export async function supervise(session, signal, isInControl) {
  /** @type {WakeLockSentinel | undefined} */
  let awake;
  await repeat(1000, signal, async () => {
    if (!isInControl()) return;
    // If these fail for 5 s the output ramps off, and the page says so.
    await post(`/sessions/${session.session_id}/supervise`, {}, { withinMs: 2000 }).catch(() => {});
    if (awake?.released !== false) navigator.wakeLock?.request("screen").then((lock) => (awake = lock), () => {});
  });
  await awake?.release();
}
