// Calls to the JSON API. Each ends within a time, so that none keeps a connection from STOP.

/** The gRPC status codes that the console tells apart. */
export const codes = { aborted: 10, unavailable: 14, unauthenticated: 16 };

export class Refusal extends Error {
  /** @param {number} code @param {string} message */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @param {unknown} error @param {number} code */
export const hasCode = (error, code) => error instanceof Refusal && error.code === code;

/** Hears "expired" when the server no longer knows the log-in. */
export const logInEvents = new EventTarget();

/** @param {string} path @param {RequestInit} init */
export async function request(path, init) {
  const response = await fetch(`/v1${path}`, init).catch(() => {
    throw new Refusal(codes.unavailable, "the server does not answer; check the network");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  const { code = codes.unavailable, message = `the server answered with status ${response.status}` } = body.error ?? body;
  if (code === codes.unauthenticated && !["/login", "/me/password"].includes(path)) logInEvents.dispatchEvent(new Event("expired"));
  throw new Refusal(code, message);
}

/** @typedef {RequestInit & {withinMs?: number}} Options */

/** @param {string} method @param {string} path @param {object} [body] @param {Options} options */
async function call(method, path, body, { withinMs = 30_000, ...init } = {}) {
  const response = await request(path, { method, body: body && JSON.stringify(body), signal: AbortSignal.timeout(withinMs), ...init });
  return response.json();
}

/** @param {string} path @param {Record<string, string | number>} [query] @param {Options} [options] */
export function get(path, query, options) {
  const search = new URLSearchParams(Object.entries(query ?? {}).map(([name, value]) => [name, String(value)]));
  return call("GET", query ? `${path}?${search}` : path, undefined, options);
}

/** @param {string} path @param {object} [body] @param {Options} [options] */
export const post = (path, body = {}, options) => call("POST", path, body, options);

/** @param {string} path @param {object} body */
export const put = (path, body) => call("PUT", path, body);

/** @param {string} path @param {Options} [options] */
export const remove = (path, options) => call("DELETE", path, undefined, options);

/**
 * Reads every page of a list.
 * @template T
 * @param {string} path @param {string} list the answer's field @param {Record<string, string>} [query]
 * @returns {Promise<T[]>}
 */
export async function getAll(path, list, query) {
  const all = [];
  let token = "";
  do {
    const page = await get(path, { ...query, page_size: 500, page_token: token });
    all.push(...page[list]);
    token = page.next_page_token;
  } while (token);
  return all;
}

/**
 * Yields a stream's messages.
 * @template T
 * @param {string} path @param {AbortSignal} signal
 * @returns {AsyncGenerator<T>}
 */
export async function* stream(path, signal) {
  const reader = (await request(path, { signal })).body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  while (reader) {
    const { value, done } = await reader.read();
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines.filter(Boolean)) {
      const { result, error } = JSON.parse(line);
      if (error) throw new Refusal(error.code, error.message);
      yield result;
    }
  }
}
