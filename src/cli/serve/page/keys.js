// The keyboard: `/` goes to the search, the arrows or `j` and `k` go through the results, and Escape goes back.

/**
 * @param {HTMLInputElement} search
 * @param {() => void} leave Goes from a document to the search that led to it.
 */
export function listenToKeys(search, leave) {
  document.addEventListener("keydown", (event) => {
    const focused = document.activeElement;
    const isTyping = focused instanceof HTMLInputElement && focused.type === "text";
    const isChoosing = focused instanceof HTMLSelectElement && !["/", "Escape"].includes(event.key);
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing || isChoosing) return;
    /** @type {HTMLElement[]} */
    const stops = Array.from(document.querySelectorAll("main .stop"));
    // In a document the arrows scroll, as anyone would expect there.
    const arrows = isTyping || !document.querySelector("main .text") ? ["ArrowUp", "ArrowDown"] : [];
    const direction = Math.max(arrows.indexOf(event.key), isTyping ? -1 : ["k", "j"].indexOf(event.key));
    if (direction >= 0) {
      const at = stops.findIndex((stop) => stop === focused) + (direction ? 1 : -1);
      (at < 0 ? search : stops[at])?.focus();
    } else if (event.key === "/" && !isTyping) {
      search.focus();
      search.select();
    } else if (event.key === "Escape") {
      leave();
    } else {
      return;
    }
    event.preventDefault();
  });
}
