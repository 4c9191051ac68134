// The projector view: the search and its controls fill the window, magnified to fit it.

// projector.css is laid out for a window of this size.
const STAGE = { width: 1280, height: 720 };

export class Projector {
  constructor(root, button, signal) {
    Object.assign(this, { root, button });
    signal.addEventListener("abort", () => this.isOn && this.turn(false));
    button.onclick = () => this.turn(!this.isOn);
    window.addEventListener("resize", () => this.magnify(), { signal });
    window.addEventListener("keydown", (event) => this.leaveOnEscape(event), { signal, capture: true });
  }

  get isOn() {
    return this.root.hasAttribute("data-projector");
  }

  turn(on) {
    this.root.toggleAttribute("data-projector", on);
    // A :has() rule could find this out, but would restyle the whole page at every redraw.
    document.body.toggleAttribute("data-projecting", on);
    this.button.textContent = on ? "Leave projector view" : "Projector view";
    this.magnify();
  }

  magnify() {
    const scale = Math.max(1, Math.min(innerWidth / STAGE.width, innerHeight / STAGE.height));
    this.root.closest(".st-key-live-stage")?.style.setProperty("--scale", scale);
  }

  leaveOnEscape({ key, target }) {
    // In an open menu, Escape only closes the menu.
    if (key === "Escape" && target.ariaExpanded !== "true") this.turn(false);
  }
}
