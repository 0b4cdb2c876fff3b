// Makes elements. Strings only ever become text nodes and plain properties, never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (element instanceof type) return element;
  throw new Error(`the page lacks #${id}`);
}

/**
 * The text of a line with its matches marked, and with a note where some of it is left out.
 * @param {Omit<import("./api.js").Line, "line">} line
 */
export function code({ text, matches, left_out: [before, after] = [0, 0] }) {
  const letters = Array.from(text);
  const gap = (/** @type {number} */ bytes) =>
    bytes ? [make("span", { className: "gap" }, `… ${size(bytes)} …`)] : [];
  const element = make("code", {}, ...gap(before));
  let done = 0;
  for (const [start, end] of matches) {
    element.append(letters.slice(done, start).join(""), make("mark", {}, letters.slice(start, end).join("")));
    done = end;
  }
  element.append(letters.slice(done).join(""), ...gap(after));
  return element;
}

/**
 * A button that loads more. It goes once that has succeeded, and otherwise says why not.
 * @param {string} label
 * @param {() => Promise<Element | null | undefined>} load It returns the element to focus.
 */
export function moreButton(label, load) {
  const button = make("button", { className: "more stop", type: "button" }, label);
  button.addEventListener("click", async () => {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    try {
      const first = await load();
      if (first instanceof HTMLElement) first.focus({ preventScroll: true });
      button.remove();
    } catch (error) {
      button.textContent = `${messageOf(error)} Try again`;
    }
    button.ariaBusy = null;
  });
  return button;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return power ? `${(bytes / 1000 ** power).toFixed(1)} ${" kMGT"[power]}B` : counted(bytes, "byte");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
