// Turns presenting on and off, in the browser alone. ui/presenting.css lays out the page for it.

import { isPresenting } from "../shared/dom.js";

// Every page fits a window of this size, in which no text is below 16 px. A larger one magnifies it.
const SMALLEST_WINDOW = { width: 1024, height: 576 };
// There, Escape means something else.
const USES_ESCAPE = '[role=application], input, textarea, [aria-expanded="true"], [data-testid="stPopoverBody"], .opener, [popover]';

function apply() {
  const page = document.documentElement;
  const isOn = globalThis.doptAddress?.carried.present?.toLowerCase() === "true";
  const fit = Math.max(1, Math.min(innerWidth / SMALLEST_WINDOW.width, innerHeight / SMALLEST_WINDOW.height));
  page.toggleAttribute("data-presenting", isOn);
  page.style.setProperty("--zoom", isOn ? fit : "");
  dispatchEvent(new Event("doptresized"));
}

function turn(on) {
  doptAddress.carry({ present: on ? "true" : null });
  apply();
}

// Once for the visit: the button itself is replaced with each page.
for (const type of ["doptaddress", "resize"]) addEventListener(type, apply);
addEventListener(
  "keydown",
  (event) => {
    const isTaken = event.composedPath().some((element) => element.matches?.(USES_ESCAPE));
    if (event.key === "Escape" && isPresenting() && !isTaken) turn(false);
  },
  true,
);
apply();

export default class {
  constructor(root, { signal }) {
    this.button = root.querySelector("button");
    this.button.onclick = () => turn(!isPresenting());
    addEventListener("doptresized", () => this.show(), { signal });
  }

  show() {
    this.button.textContent = isPresenting() ? "Stop presenting" : "Present";
  }
}
