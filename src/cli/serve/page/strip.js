// The strip beside a folded line: a cell for each version, filled where the line is present.

import { make } from "./dom.js";

/** Narrower cells have no gaps between them. */
const MOST_SPACED = 60;

/**
 * The names of the versions without what they all start and end with, as `4.2` for `Django-4.2.tar.gz`.
 * @param {{name: string}[]} versions
 */
export function labelsOf(versions) {
  let names = versions.map(({ name }) => name.match(/\d+(?:\.\d+)*|\p{L}+|[^]/gu) ?? []).map((parts) => [...parts]);
  /** @param {number} at */
  const isShared = (at) => names.every((parts) => parts.length > 1 && parts.at(at) === names[0]?.at(at));
  while (names.length && isShared(0) && !/\d/.test(names[0]?.[0] ?? "")) names = names.map((parts) => parts.slice(1));
  while (names.length && isShared(-1)) names = names.map((parts) => parts.slice(0, -1));
  return names.map((parts) => parts.join(""));
}

/**
 * The first and last version of each run in which the line is present.
 * @param {(number | null)[]} lines
 */
function runsOf(lines) {
  /** @type {[number, number][]} */
  const runs = [];
  lines.forEach((line, version) => {
    const last = runs.at(-1);
    if (line && last?.[1] === version - 1) last[1] = version;
    else if (line) runs.push([version, version]);
  });
  return runs;
}

/**
 * @param {(number | null)[]} lines The line's number in each version.
 * @param {string[]} labels
 * @param {(version: number, line: number) => string} addressIn
 */
export function strip(lines, labels, addressIn) {
  const runs = runsOf(lines);
  const spans = runs.map(([first, last]) => (first === last ? labels[first] : `${labels[first]} – ${labels[last]}`));
  const isEverywhere = lines.every(Boolean);
  const words = isEverywhere ? "all versions" : spans.join(", ");
  const cells = make("a", { className: "cells", tabIndex: -1, role: "img", ariaLabel: `Present in ${words}` });
  cells.classList.toggle("spaced", lines.length <= MOST_SPACED);
  cells.style.setProperty("--cells", String(lines.length));
  for (const [first, last] of runs) {
    const run = cells.appendChild(make("i"));
    run.style.left = `${(100 * first) / lines.length}%`;
    run.style.width = `${(100 * (last + 1 - first)) / lines.length}%`;
  }
  const label = make("span", { className: "span", title: words }, words);
  // One link follows the pointer, which spares an element for each version.
  /** @param {PointerEvent} event */
  const aim = ({ clientX }) => {
    const { left, width } = cells.getBoundingClientRect();
    const version = Math.min(lines.length - 1, Math.max(0, Math.floor(((clientX - left) / width) * lines.length)));
    const line = lines[version];
    label.textContent = line ? `${labels[version]}, line ${line}` : `not in ${labels[version]}`;
    if (line) cells.href = addressIn(version, line);
    else cells.removeAttribute("href");
  };
  cells.addEventListener("pointermove", aim);
  cells.addEventListener("pointerdown", aim);
  cells.addEventListener("pointerleave", () => (label.textContent = words));
  return make(
    "span",
    { className: `strip${isEverywhere ? " everywhere" : ""}${lines.at(-1) ? "" : " gone"}` },
    label,
    cells,
  );
}

/** What the colours of the strips mean. */
export function legend() {
  const kinds = { "": "in the newest version", gone: "no longer there", everywhere: "in all versions" };
  return make(
    "p",
    { className: "legend" },
    ...Object.entries(kinds).map(([className, words]) => make("span", { className }, words)),
  );
}
