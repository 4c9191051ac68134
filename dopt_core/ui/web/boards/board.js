// What every board has in common.

import { offerSaving } from "../saving/menu.js";
import { emphasised, make } from "../shared/dom.js";
import { rowMark, sample } from "../shared/marks.js";

// An unchanged sentence is left alone, so it is not read out again.
export function say(element, text, tone = "") {
  element.dataset.tone = tone;
  if (element.said === text) return;
  element.said = text;
  element.replaceChildren(make("p", {}, ...emphasised(text)));
}

// Bars on one scale, which ends at `most`. A line crosses them at `line`, if that is given. With
// a `least`, the scale starts there and is logarithmic.
export function meter(figures, most, { line, least } = {}) {
  const part = (value) => (least ? Math.log(value / least) / Math.log(most / least) : value / most);
  const share = (value) => `${100 * Math.min(Math.max(part(value), 0), 1)}%`;
  const bars = figures.map(({ mark, label, value, text }) =>
    make(
      "div",
      { class: "figure", "data-mark": mark, style: `--colour: var(--${mark})` },
      make("span", {}, label),
      make("b", {}, text),
      make(
        "div",
        { class: "track" },
        make("i", { class: value > most ? "bar cut" : "bar", style: `width: ${share(value)}` }),
        line !== undefined && make("i", { class: "line", style: `left: ${share(line)}` }),
      ),
    ),
  );
  return make("div", { class: "meter" }, ...bars);
}

// Streamlit scrolls to a link's anchor once, often before a board or a formula above it has its
// height. This keeps the anchor in view until the reader takes over.
function holdAnchor(root) {
  if (globalThis.doptHoldsAnchor || !location.hash) return;
  globalThis.doptHoldsAnchor = true;
  const observer = new ResizeObserver(() => {
    const heading = document.getElementById(location.hash.slice(1));
    heading?.scrollIntoView();
    // Its neighbour lands at the same height.
    heading?.style.setProperty("text-decoration", "underline 3px var(--accent)");
    heading?.style.setProperty("text-underline-offset", "0.3em");
  });
  const page = root.getRootNode().host.closest('[data-testid="stMainBlockContainer"]');
  observer.observe(page ?? root);
  for (const action of ["wheel", "pointerdown", "keydown"]) {
    addEventListener(action, () => observer.disconnect(), { capture: true, once: true });
  }
}

export class Board {
  /** `about` is for `offerSaving`. */
  constructor(root, about) {
    this.root = root.querySelector(".board");
    for (const key of root.querySelectorAll(".key")) key.prepend(sample(rowMark("", key.dataset.mark)));
    offerSaving(this.root, about);
    holdAnchor(root);
    this.find(".onward")?.addEventListener("click", () => this.goOn());
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  tell(state) {
    this.root.setAttribute("aria-busy", true);
    doptAddress.set(this.root, { [this.data.parameter]: state || null });
  }

  goOn(changes = {}) {
    doptAddress.set(this.root, { part: this.data.nextPart, ...changes });
  }

  show(data) {
    // An answer to an earlier move must not undo a later one.
    if (this.data && globalThis.doptAddress?.isAheadOf(data.heard)) return;
    this.root.setAttribute("aria-busy", false);
    this.data = data;
    this.update(data);
  }
}
