// The views of a directory and of a document.

import { Refusal, call, encode, indexOf, nameIn, textOf } from "./api.js";
import { code, counted, make, moreButton, size } from "./dom.js";
import { addressOf, patternOf, searchOf } from "./state.js";

/** @import {Entry, Info, Lines, Listing, Name} from "./api.js" */
/** @import {State} from "./state.js" */
/** @import {View} from "./main.js" */

const PAGE_LINES = 1000;
/** A page of long lines ends early, so one that must reach a given line starts no further before it. */
const SURE_LINES = 100;

/**
 * @param {State} state
 * @param {Name} dir
 */
function directoryAddress(state, dir) {
  return addressOf({ ...searchOf(state), q: "", under: "", dir });
}

/**
 * A heading with a link to each directory above `name`.
 * @param {State} state
 * @param {Name} name
 * @param {(Node | string)[]} tools
 */
function heading(state, name, ...tools) {
  const parts = name ? name.split("/") : [];
  const links = parts.slice(0, -1).flatMap((part, at) => {
    return [make("a", { href: directoryAddress(state, parts.slice(0, at + 1).join("/")) }, textOf(part)), "/"];
  });
  const crumbs = make("nav", { ariaLabel: "Path" }, ...links, make("b", {}, textOf(parts.at(-1) ?? "/")));
  return make("h2", {}, crumbs, make("span", { className: "tools" }, ...tools));
}

/**
 * A menu that leads to the same path in another version, if `name` lies in one.
 * @param {State} state
 * @param {Info} info
 * @param {"file" | "dir"} key
 * @returns {Node | string}
 */
function versionMenu(state, info, key) {
  const bases = info.versions.map((version) => nameIn(version, "base"));
  const base = bases.find((base) => `${state[key]}/`.startsWith(`${base}/`));
  if (base === undefined || !info.are_versions_likely) return "";
  const options = info.versions.map(({ name }, at) => {
    const there = { ...state, index: "" };
    there[key] = bases[at] + state[key].slice(base.length);
    return make("option", { value: addressOf(there), selected: bases[at] === base }, name);
  });
  const menu = Object.assign(document.createElement("select"), { id: "version", ariaLabel: "Version" });
  menu.append(...options);
  return menu;
}

/**
 * What to show for a name that is not there, which is usual after choosing another version.
 * @param {State} state
 * @param {Info} info
 * @param {"file" | "dir"} key
 * @returns {(error: unknown) => View}
 */
export function orMissing(state, info, key) {
  return (error) => {
    if (!(error instanceof Refusal && error.status === 404)) throw error;
    const note = make("p", { className: "note" }, "Nothing has this name.");
    const element = make(
      "section",
      { className: "card" },
      heading(state, state[key], versionMenu(state, info, key)),
      note,
    );
    return { element, title: textOf(state[key]), status: "" };
  };
}

/**
 * @param {State} state
 * @param {Entry} entry
 * @param {Info} info
 */
function entryRow(state, entry, info) {
  const name = nameIn(entry);
  const isDirectory = entry.kind === "directory" || entry.has_children;
  const label = textOf(name.slice(name.lastIndexOf("/") + 1)) + (isDirectory ? "/" : "");
  const row = make("a", { className: `entry stop${isDirectory ? " directory" : ""}` }, make("span", {}, label));
  if (!isDirectory) row.firstElementChild?.append(make("small", {}, indexOf(entry, info)));
  if (isDirectory) row.href = directoryAddress(state, name);
  else if (entry.kind === "symlink")
    Object.assign(row, { tabIndex: 0 }).firstElementChild?.append(` → ${entry.target}`);
  else row.href = addressOf({ ...searchOf(state), file: name, index: entry.index ? String(entry.index) : "" });
  const bytes = entry.kind === "directory" || entry.kind === "symlink" ? "" : size(entry.size ?? 0);
  row.append(make("span", {}, bytes), make("time", {}, entry.modified?.slice(0, 10) ?? ""));
  return row;
}

/**
 * @param {State} state
 * @param {Info} info
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
export async function showDirectory(state, info, signal) {
  const under = state.dir;
  const scoped = make("a", { href: addressOf({ ...state, under }) }, "Search in here");
  const tools = [versionMenu(state, info, "dir"), under && state.under !== under ? scoped : ""];
  const element = make("section", { className: "card" }, heading(state, under, ...tools));
  const places = new Map(info.versions.map(({ name }, at) => [`${info.root && `${info.root}/`}${name}`, at]));
  const collator = new Intl.Collator("en", { numeric: true });
  /** @type {(a: Entry, b: Entry) => number} */
  const order = (a, b) =>
    Number(b.has_children) - Number(a.has_children) ||
    (places.get(a.name) ?? 0) - (places.get(b.name) ?? 0) ||
    collator.compare(a.name, b.name);
  /**
   * @param {string} after
   * @param {AbortSignal} [signal]
   */
  const load = async (after, signal) => {
    /** @type {Listing} */
    const { entries, next } = await call("list", { under, after }, signal);
    const rows = entries.sort(order).map((entry) => entryRow(state, entry, info));
    element.append(...rows, rows.length || after ? "" : make("p", { className: "note" }, "This directory is empty."));
    if (next) element.append(moreButton("More entries", () => load(next)));
    return rows[0];
  };
  await load("", signal);
  const stored = info.indexes.reduce((sum, index) => sum + index.index_bytes, 0);
  const status = `${counted(info.documents, "document")}, ${size(info.text_bytes)} in ${size(stored)}`;
  return { element, title: textOf(under), status };
}

/**
 * @param {State} state
 * @param {Info} info
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
export async function showDocument(state, info, signal) {
  const wanted = Math.max(0, Math.trunc(Number(state.line)) || 0);
  /** @type {(from: number, limit: number, signal?: AbortSignal) => Promise<Lines>} */
  const read = (from, limit, signal) =>
    call(
      "lines",
      { ...patternOf(state), name: state.file, index: state.index, from: String(from), limit: String(limit) },
      signal,
    );
  const rowsOf = (/** @type {Lines} */ { lines }) =>
    lines.map((line) => {
      const href = addressOf({ ...state, line: String(line.line) });
      const isStop = line.matches.length > 0 || line.line === wanted;
      const number = make(
        "a",
        { className: `number${isStop ? " stop" : ""}`, href, tabIndex: isStop ? 0 : -1 },
        String(line.line),
      );
      return make("div", { className: `line${line.line === wanted ? " chosen" : ""}` }, number, code(line));
    });

  let start = Math.max(1, wanted - PAGE_LINES / 2);
  let page = await read(start, PAGE_LINES, signal);
  if (page.next && page.next <= wanted)
    page = await read((start = Math.max(1, wanted - SURE_LINES)), PAGE_LINES, signal);
  const raw = make(
    "a",
    { href: `raw/${encode(state.file)}${state.index && `?index=${encode(state.index)}`}`, target: "_top" },
    "Raw",
  );
  const back = state.q ? make("a", { href: addressOf(searchOf(state)) }, "Results") : "";
  const body = make("div", { className: "text" });
  const element = make(
    "section",
    { className: "card" },
    heading(state, state.file, back, versionMenu(state, info, "file"), raw),
    body,
  );

  /** @param {number} end The first line that is shown. */
  const offerEarlier = (end) => {
    if (end <= 1) return;
    const load = async () => {
      const from = Math.max(1, end - PAGE_LINES / 2);
      const rows = [];
      for (let at = /** @type {number | null} */ (from); at && at < end; at = page.next)
        rows.push(...rowsOf((page = await read(at, end - at))));
      const [anchor, height] = [body.firstElementChild, body.offsetHeight];
      body.prepend(...rows);
      scrollBy(0, body.offsetHeight - height);
      offerEarlier(from);
      return anchor?.firstElementChild;
    };
    body.before(moreButton("Earlier lines", load));
  };
  /** @param {Lines} page */
  const append = (page) => {
    const [rows, next] = [rowsOf(page), page.next];
    body.append(...rows);
    if (next) body.after(moreButton("Later lines", async () => append(await read(next, PAGE_LINES))));
    return rows[0]?.firstElementChild;
  };
  if (page.binary && !wanted) {
    body.append(make("p", { className: "note" }, "This document is binary. Raw gives its bytes."));
  } else {
    append(page);
    offerEarlier(start);
    if (!page.lines.length)
      body.append(make("p", { className: "note" }, page.size ? "It has no such line." : "It is empty."));
  }
  return { element, title: textOf(state.file), status: size(page.size) };
}
