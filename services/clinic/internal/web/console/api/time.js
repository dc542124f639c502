// Waiting and polling.

/** @param {number} ms @returns {Promise<void>} */
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * Does something again and again while the tab is visible, never twice at once.
 * @param {number} everyMs @param {AbortSignal | null} until @param {() => unknown} act which handles its own errors
 */
export async function repeat(everyMs, until, act) {
  while (!until?.aborted) {
    if (document.hidden) await sleep(100);
    else await Promise.all([act(), sleep(everyMs)]);
  }
}

/**
 * Runs now if the signal has fired, and else when it does.
 * @param {AbortSignal} signal @param {() => unknown} act
 */
export function onAbort(signal, act) {
  if (signal.aborted) act();
  else signal.addEventListener("abort", act);
}
