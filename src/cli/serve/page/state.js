// What the page shows, all of which is in its address.

import { queryOf } from "./api.js";

/** Each value is a string of bytes. An empty one is left out of the address, and stands for the default. */
export const EMPTY = {
  q: "",
  literal: "",
  word: "",
  case: "",
  path: "",
  under: "",
  context: "",
  fold: "",
  pages: "",
  dir: "",
  file: "",
  index: "",
  line: "",
};

/** @typedef {typeof EMPTY} State */

/** @returns {State} */
export function current() {
  const state = { ...EMPTY };
  for (const pair of location.search.slice(1).split("&")) {
    const [key = "", value = ""] = pair.split(/=(.*)/);
    if (!Object.hasOwn(state, key)) continue;
    const decoded = value
      .replaceAll("+", " ")
      .replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    state[/** @type {keyof State} */ (key)] = decoded;
  }
  return state;
}

/** @param {State} state */
export function addressOf(state) {
  const query = queryOf(state);
  return query ? `./?${query}` : "./";
}

/**
 * The search of `state`, or if it has none the top of the tree.
 * @param {State} state
 */
export function searchOf(state) {
  return { ...state, pages: "", dir: "", file: "", index: "", line: "" };
}

/**
 * The parameters that say what matches.
 * @param {State} state
 */
export function patternOf({ q, literal, word, case: letters }) {
  return { q, literal, word, case: letters || "smart" };
}
