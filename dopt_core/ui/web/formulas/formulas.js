// Gives the menu to each formula that stands on a line of its own, as Streamlit draws them.

import { offerSaving } from "../saving/menu.js";

export const styles = [];

/** By the last heading before it. */
function nameOf(formula) {
  const isBefore = (heading) => heading.compareDocumentPosition(formula) & Node.DOCUMENT_POSITION_FOLLOWING;
  const heading = [...document.querySelectorAll("h1, h2, h3")].findLast(isBefore);
  return `Formula: ${heading.textContent}`;
}

function offer() {
  for (const formula of document.querySelectorAll(".katex-display:not(:has(> .save))")) {
    offerSaving(formula, {
      name: () => nameOf(formula),
      latex: () => formula.querySelector("annotation").textContent.trim(),
    });
  }
}

export default class {
  constructor(root, { signal }) {
    const observer = new MutationObserver(() => {
      this.waiting ??= setTimeout(() => {
        this.waiting = undefined;
        offer();
      }, 200);
    });
    observer.observe(document.body, { childList: true, subtree: true });
    signal.addEventListener("abort", () => observer.disconnect());
  }

  show() {
    offer();
  }
}
