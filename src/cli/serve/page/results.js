// The view of a search: its lines, file by file.

import { call, indexOf, nameIn, textOf } from "./api.js";
import { code, counted, make, moreButton } from "./dom.js";
import { addressOf, patternOf, searchOf } from "./state.js";
import { labelsOf, legend, strip } from "./strip.js";

/** @import {Found, Info, Row} from "./api.js" */
/** @import {State} from "./state.js" */
/** @import {View} from "./main.js" */

/** An address may ask for so many pages at once. */
const MOST_PAGES = 20;

/** @type {Record<string, string>} */
const CUTS = {
  time: "The search ran out of time, so there may be more. A longer literal or a path makes it quicker.",
  memory: "The search needed more memory than the server allows. Leave out files with very long lines.",
  busy: "The server is busy and stopped this search, so there may be more.",
};

/**
 * @param {State} state
 * @param {Info} info
 */
export function folds(state, info) {
  return info.versions.length > 0 && (state.fold ? state.fold === "1" : info.are_versions_likely && !state.under);
}

/**
 * Whether two rows are forms of one line: in different versions of a file, between the same lines.
 * @param {Row} a
 * @param {Row} b
 */
function areForms(a, b) {
  const [around, other] = [a, b].map(({ path, before, after }) => JSON.stringify([path, before, after]));
  const areApart = a.versions?.every((line, version) => !line || !b.versions?.[version]);
  return Boolean(areApart && around === other && a.before);
}

/**
 * Puts neighbouring forms of a line in order, the newest first.
 * @param {Row[]} rows
 */
function withFormsInOrder(rows) {
  /** @type {Row[][]} */
  const groups = [];
  for (const row of rows) {
    const group = groups.at(-1);
    if (group?.every((form) => areForms(form, row))) group.push(row);
    else groups.push([row]);
  }
  const newest = (/** @type {Row} */ row) => row.versions?.findLastIndex(Boolean) ?? 0;
  return groups.flatMap((group) => group.sort((a, b) => newest(b) - newest(a)));
}

class Results {
  /**
   * @param {State} state
   * @param {Info} info
   */
  constructor(state, info) {
    this.state = searchOf(state);
    this.info = info;
    this.labels = labelsOf(info.versions);
    this.element = make("div", { className: "results" });
    this.tally = { pages: 0, rows: 0, lines: 0, files: 0 };
    this.status = "";
    /** @type {{key: string, element: HTMLElement, last?: Row, after: HTMLElement[]} | undefined} */
    this.card = undefined;
  }

  /**
   * @param {string} file
   * @param {Row} row
   * @param {number | string} line
   */
  address(file, row, line) {
    // Of equal names in several indexes, a folded row may stand for any.
    const index = row.index && file === nameIn(row) ? String(row.index) : "";
    return addressOf({ ...this.state, file, index, line: String(line) });
  }

  /** @param {Row} row */
  cardFor(row) {
    const key = row.versions ? nameIn(row, "path") : `/${row.index}/${nameIn(row)}`;
    if (this.card?.key === key) return this.card;
    const [, directory = "", base = ""] =
      /^(.*\/)?(.*)$/s.exec(textOf(nameIn(row, row.versions ? "path" : "name"))) ?? [];
    const link = make("a", { href: this.address(nameIn(row), row, ""), tabIndex: -1 }, directory, make("b", {}, base));
    const ends = [this.labels[0], this.labels.at(-1)].map((label) => make("span", {}, label ?? ""));
    const title = make(
      "h2",
      {},
      link,
      row.versions ? make("span", { className: "axis", ariaHidden: "true" }, ...ends) : indexOf(row, this.info),
    );
    const element = this.element.appendChild(make("section", { className: "card" }, title));
    this.tally.files += 1;
    return (this.card = { key, element, last: undefined, after: [] });
  }

  /**
   * Adds a row with the context that is not there yet, and returns its link.
   * @param {Row} row
   */
  add(row) {
    const card = this.cardFor(row);
    const { before = [], after = [], versions } = row;
    const context = (/** @type {string} */ text, /** @type {number} */ line) =>
      make(
        "div",
        { className: "line context" },
        make("span", { className: "number" }, String(line)),
        code({ text, matches: [] }),
      );
    const last = card.last;
    const follows = last?.name === row.name && last.index === row.index && last.line < row.line;
    // An older form of a line, with the same lines around it, goes directly under the newer.
    const isOlderForm = last && areForms(last, row);
    let shown = 0;
    if (follows || isOlderForm) {
      const kept = follows ? row.line - last.line - 1 : 0;
      card.after.splice(kept).forEach((line) => line.remove());
      shown = follows ? last.line + card.after.length : row.line;
    }
    if (last && before.length + after.length > 0 && shown < row.line - before.length - 1)
      card.element.append(make("hr"));
    const first = row.line - before.length;
    card.element.append(...before.map((text, at) => context(text, first + at)).slice(Math.max(0, shown + 1 - first)));

    const number = make("span", { className: "number" }, String(row.line));
    const link = make(
      "a",
      { className: "line stop", href: this.address(nameIn(row), row, row.line) },
      number,
      code(row),
    );
    /** @type {(version: number, line: number) => string} */
    const addressIn = (version, line) =>
      this.address(`${nameIn(this.info.versions[version] ?? {}, "base")}/${nameIn(row, "path")}`, row, line);
    card.element.append(
      make("div", { className: "row" }, link, versions ? strip(versions, this.labels, addressIn) : ""),
    );
    card.after = after.map((text, at) => context(text, row.line + 1 + at));
    card.element.append(...card.after);
    card.last = row;
    this.tally.rows += 1;
    this.tally.lines += versions?.filter(Boolean).length ?? 1;
    return link;
  }

  /**
   * Adds the page at `after`, and returns where the next starts and the first new link.
   * @param {string} after
   * @param {AbortSignal} [signal]
   */
  async load(after, signal) {
    const { state, tally } = this;
    const scope = { path: state.path, under: state.under, fold: folds(state, this.info) ? "1" : "" };
    /** @type {Found} */
    const found = await call("grep", { ...patternOf(state), ...scope, context: state.context || "1", after }, signal);
    if (after && found.cut_short && !found.lines.length) throw new Error(CUTS[found.cut_short]);
    this.element.querySelectorAll(".note").forEach((note) => note.remove());
    const [first] = withFormsInOrder(found.lines).map((row) => this.add(row));
    const notes = [CUTS[found.cut_short ?? ""], ...(found.notes ?? [])].filter((note) => note !== undefined);
    if (!tally.rows && !found.cut_short) notes.unshift("No line matches.");
    this.element.append(...notes.map((note) => make("p", { className: "note" }, note)));
    tally.pages += 1;
    const folded = tally.lines > tally.rows ? `, folded into ${tally.rows.toLocaleString("en")}` : "";
    const time = found.milliseconds === undefined ? "" : ` · ${Math.ceil(found.milliseconds)} ms`;
    const count = `${counted(tally.lines, "line")}${folded}, in ${counted(tally.files, "file")}`;
    this.status = `${found.cut_short ? "So far " : ""}${count}${time}`;
    return { next: found.next, first };
  }
}

/**
 * @param {State} state
 * @param {Info} info
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
export async function showResults(state, info, signal) {
  const results = new Results(state, info);
  let { next } = await results.load("", signal);
  while (next && results.tally.pages < Math.min(Number(state.pages), MOST_PAGES))
    ({ next } = await results.load(next, signal));
  const element = make("div", {}, results.element.querySelector(".strip") ? legend() : "", results.element);
  const view = { element, title: textOf(state.q), status: results.status };
  /** @param {string | null} after */
  const offer = (after) => {
    if (!after) return;
    const more = async () => {
      const loaded = await results.load(after);
      offer(loaded.next);
      view.status = results.status;
      element.dispatchEvent(
        new CustomEvent("grown", { bubbles: true, detail: { pages: String(results.tally.pages) } }),
      );
      return loaded.first;
    };
    element.append(moreButton("More results", more));
  };
  offer(next);
  return view;
}
