// Keeps the form, the address and the view in step.

import { Refusal, bytesOf, call, nameIn, textOf } from "./api.js";
import { orMissing, showDirectory, showDocument } from "./browse.js";
import { byId, make, messageOf } from "./dom.js";
import { listenToKeys } from "./keys.js";
import { folds, showResults } from "./results.js";
import { addressOf, current, searchOf } from "./state.js";

/** @import {Info} from "./api.js" */
/** @import {State} from "./state.js" */
/** @typedef {{element: HTMLElement, title: string, status: string, scroll?: number, focus?: Element | null}} View */

/** A search starts once typing has paused for so many milliseconds. */
const PAUSE = 60;
const REMEMBERED_VIEWS = 8;

const [form, main, status] = [
  byId("search", HTMLFormElement),
  byId("view", HTMLElement),
  byId("status", HTMLOutputElement),
];
const input = (/** @type {string} */ id) => byId(id, HTMLInputElement);
const [q, path, regex, word, fold] = [input("q"), input("path"), input("regex"), input("word"), input("fold")];
const [letters, context, under] = [
  byId("case", HTMLSelectElement),
  byId("context", HTMLSelectElement),
  byId("under", HTMLButtonElement),
];

/**
 * The last views by their address, so that going back finds a list as it was left.
 * @type {Map<string, View>}
 */
const views = new Map();
/** @type {View | undefined} */
let shown;
/** @type {Info | undefined} */
let lastInfo;
let loading = new AbortController();
let typing = 0;

/** @param {State} state */
function fillForm(state) {
  // Setting a value would move the caret, even if it is the same.
  if (bytesOf(q.value) !== state.q) q.value = textOf(state.q);
  if (bytesOf(path.value) !== state.path) path.value = textOf(state.path);
  [regex.checked, word.checked] = [!state.literal, Boolean(state.word)];
  [letters.value, context.value] = [state.case || "smart", state.context || "1"];
  [under.hidden, under.textContent] = [!state.under, `in ${textOf(state.under)} ×`];
  fillFold(state);
}

/** @param {State} state */
function fillFold(state) {
  byId("fold-option", HTMLElement).hidden = !lastInfo?.versions.length;
  fold.checked = Boolean(lastInfo && folds(state, lastInfo));
}

/** @returns {State} */
function readForm() {
  const flag = (/** @type {boolean} */ isSet) => (isSet ? "1" : "");
  const unless = (/** @type {string} */ value, /** @type {string} */ usual) => (value === usual ? "" : value);
  const state = {
    ...current(),
    q: bytesOf(q.value),
    path: bytesOf(path.value),
    literal: flag(!regex.checked),
    word: flag(word.checked),
  };
  const chosen = { ...state, case: unless(letters.value, "smart"), context: unless(context.value, "1") };
  return chosen.q || current().q ? searchOf(chosen) : chosen;
}

/**
 * @param {State} state
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
async function viewOf(state, signal) {
  // It is asked for each time, since the index may have been replaced by one with other versions.
  /** @type {Info} */
  const info = await call("info", {}, signal);
  lastInfo = info;
  byId("served", HTMLElement).textContent =
    info.indexes.length === 1 ? (info.indexes[0]?.name ?? "") : `${info.indexes.length} indexes`;
  fillFold(state);
  if (state.file) return showDocument(state, info, signal).catch(orMissing(state, info, "file"));
  if (state.q) return showResults(state, info, signal);
  const dir = state.dir || state.under || (info.are_versions_likely ? nameIn(info, "root") : "");
  return showDirectory({ ...state, dir }, info, signal).catch(orMissing({ ...state, dir }, info, "dir"));
}

/**
 * @param {State} state
 * @param {unknown} error
 * @returns {View}
 */
function failureOf(state, error) {
  const element = make("div", { className: "failure", role: "alert" }, make("pre", {}, messageOf(error)));
  if (error instanceof Refusal && error.status === 400 && /regex/.test(error.message) && !state.literal) {
    element.append(
      make("a", { className: "stop", href: addressOf({ ...state, literal: "1" }) }, "Search for this text as it is"),
    );
  }
  return { element, title: "", status: "" };
}

/** @param {boolean} isRevisit Whether the browser's history led here. */
async function render(isRevisit) {
  const state = current();
  if (shown?.element.isConnected && !main.ariaBusy)
    Object.assign(shown, { scroll: scrollY, focus: document.activeElement });
  clearTimeout(typing);
  loading.abort();
  const { signal } = (loading = new AbortController());
  const wasChoosing = document.activeElement?.id === "version";
  fillForm(state);
  main.ariaBusy = "true";
  const known = isRevisit ? views.get(location.search) : undefined;
  const view = known ?? (await viewOf(state, signal).catch((error) => failureOf(state, error)));
  if (signal.aborted) return;
  shown = view;
  if (!view.element.matches(".failure")) remember(view);
  const hadFocus = main.contains(document.activeElement);
  main.replaceChildren(view.element);
  main.ariaBusy = null;
  status.value = view.status;
  document.title = [view.title, "Lyndex"].filter(Boolean).join(" · ");
  scrollTo(0, known?.scroll ?? 0);
  if (!known) main.querySelector(".chosen")?.scrollIntoView({ block: "center" });
  const chosen = main.querySelector(wasChoosing ? "#version" : ".chosen .stop");
  const focus = known?.focus ?? chosen ?? (hadFocus && !state.file ? (main.querySelector(".stop") ?? q) : null);
  if (focus instanceof HTMLElement && (known || !form.contains(document.activeElement)))
    focus.focus({ preventScroll: true });
}

/** @param {View} view */
function remember(view) {
  views.delete(location.search);
  views.set(location.search, view);
  for (const address of Array.from(views.keys()).slice(0, -REMEMBERED_VIEWS)) views.delete(address);
}

/**
 * @param {string} address
 * @param {boolean} replaces
 */
function go(address, replaces = false) {
  const isSame = new URL(address, location.href).href === location.href;
  if (replaces || isSame) history.replaceState(history.state, "", address);
  else history.pushState({ hasEarlier: true }, "", address);
  render(false);
}

/** While one search is being typed, the history gets one entry for it. */
function search() {
  const [before, state] = [current(), readForm()];
  go(addressOf(state), !before.file && Boolean(before.q) === Boolean(state.q));
}

form.addEventListener("input", ({ target }) => {
  clearTimeout(typing);
  if (target === fold) go(addressOf({ ...readForm(), fold: fold.checked ? "1" : "0" }), true);
  else typing = setTimeout(search, target === q || target === path ? PAUSE : 0);
});
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.target === q || event.target === path)) search();
});
form.addEventListener("submit", (event) => event.preventDefault());
under.addEventListener("click", () => go(addressOf({ ...current(), under: "", pages: "" })));

document.addEventListener("click", (event) => {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  if (!link?.href || link.target || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  if (link.matches(".text .number")) {
    history.replaceState(history.state, "", link.href);
    main.querySelector(".chosen")?.classList.remove("chosen");
    link.parentElement?.classList.add("chosen");
  } else {
    go(link.href);
    if (link.matches(".tools a") && !current().q) q.focus();
  }
});
main.addEventListener("change", ({ target }) => {
  if (target instanceof HTMLSelectElement) go(target.value, true);
});
main.addEventListener("grown", (event) => {
  if (!(event instanceof CustomEvent) || !shown) return;
  history.replaceState(history.state, "", addressOf({ ...current(), ...event.detail }));
  remember(shown);
  status.value = shown.status;
});
addEventListener("popstate", () => render(true));

listenToKeys(q, () => {
  const state = current();
  if (!state.file || form.contains(document.activeElement)) q.focus();
  else if (history.state?.hasEarlier) history.back();
  else go(addressOf(searchOf(state)));
});
// The heading of a document sticks below the form, whose height depends on the screen.
new ResizeObserver(() => main.style.setProperty("--header", `${form.offsetHeight}px`)).observe(form);
history.scrollRestoration = "manual";
if (!current().file) q.focus();
render(false);
