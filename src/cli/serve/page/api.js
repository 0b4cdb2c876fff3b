// Calls to the server's API, and the types of its replies.

/**
 * A name as its bytes, one in each character, since it need not be UTF-8.
 * @typedef {string} Name
 */
/** @typedef {{line: number, text: string, matches: [number, number][], left_out?: [number, number]}} Line */
/** @typedef {{name: string, name_hex?: string, index: number}} Named */
/** @typedef {Line & Named & {before?: string[], after?: string[], path?: string, versions?: (number | null)[]}} Row */
/** @typedef {{cut_short: string | null, milliseconds?: number}} Bounded */
/** @typedef {Bounded & {lines: Row[], next: string | null, notes?: string[]}} Found */
/** @typedef {Named & {kind: string, size?: number, modified?: string | null, target?: string, has_children: boolean}} Entry */
/** @typedef {{entries: Entry[], next: string | null}} Listing */
/** @typedef {{size: number, binary: boolean, lines: Line[], next: number | null}} Lines */
/**
 * @typedef {object} Info
 * @property {number} documents
 * @property {number} text_bytes
 * @property {{name: string, index_bytes: number}[]} indexes
 * @property {string} root
 * @property {{name: string, base: string}[]} versions
 * @property {boolean} are_versions_likely
 */

/** A reply that is not a success. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {string} text @returns {Name} */
export function bytesOf(text) {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}

/** @param {Name} name */
export function textOf(name) {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(name, (byte) => byte.charCodeAt(0)));
}

/**
 * The name under `key` in a reply.
 * @param {object} reply
 * @returns {Name}
 */
export function nameIn(reply, key = "name") {
  const fields = /** @type {Record<string, string | undefined>} */ (reply);
  const exact = fields[`${key}_hex`]?.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16)));
  return exact ?? bytesOf(fields[key] ?? "");
}

/**
 * The name of the index that has a document, if there are several.
 * @param {Named} document
 * @param {Info} info
 */
export function indexOf({ index }, { indexes }) {
  return indexes.length > 1 ? (indexes[index]?.name ?? "") : "";
}

/** @param {Name} name */
export function encode(name) {
  return name.replace(/[^\w./~*-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`);
}

/**
 * A query of the values that are not empty.
 * @param {Record<string, Name>} values
 */
export function queryOf(values) {
  const pairs = Object.entries(values).filter(([, value]) => value !== "");
  return pairs.map(([key, value]) => `${key}=${encode(value)}`).join("&");
}

/**
 * Aborting closes the connection, which stops the search at the server.
 * @template T
 * @param {string} verb
 * @param {Record<string, Name>} values
 * @param {AbortSignal} [signal]
 * @returns {Promise<T>}
 */
export async function call(verb, values, signal) {
  const reply = await fetch(`api/${verb}?${queryOf(values)}`, { signal }).catch((error) => {
    throw signal?.aborted ? error : new Refusal(0, "The server does not answer.");
  });
  if (reply.ok) return reply.json();
  const body = await reply.json().catch(() => ({}));
  throw new Refusal(reply.status, body.error ?? `The server answers ${reply.status}.`);
}
