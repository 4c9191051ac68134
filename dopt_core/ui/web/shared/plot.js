// A Plotly chart that is updated in place and keeps the reader's zoom.

import { offerSaving } from "../saving/menu.js";
import { numbersOf } from "../saving/numbers.js";
import { isPresenting, onResize, zoom } from "./dom.js";
import { Tracing } from "./tracing.js";

const CONFIG = {
  displaylogo: false,
  // Plotly would otherwise offer to upload the chart, and the data in it, to its own site.
  showSendToCloud: false,
  doubleClick: "autosize",
  showTips: false,
  modeBarButtonsToRemove: ["select2d", "lasso2d", "resetScale2d", "toImage"],
};
const AXES = ["xaxis", "yaxis"];
const TOOLBAR_WIDTH = 30;
const SETTLE_MS = 250;

// In pixels. Margins and markers are in proportion to text of this size.
const USUAL_TEXT = 14;

/** A copy whose fonts, markers and margins follow the page's zoom. */
function magnified(part, factor = zoom(USUAL_TEXT)) {
  const [body, smallest] = [zoom(), isPresenting() ? 16 : 0];
  const scaled = (key, value) => {
    if (/font$/.test(key) && value.size) return { ...value, size: (Math.max(value.size, smallest) * body) / factor };
    return /^(size|[lrtb])$/.test(key) && typeof value === "number" ? value * factor : value;
  };
  return JSON.parse(JSON.stringify(part, scaled));
}

export class Plot {
  /**
   * `adapt(figure, size)` may return other traces to draw, given the ranges now in view.
   * `about` is for `offerSaving`, where the element's label and the figure do not say it all.
   */
  constructor(element, signal, { adapt, onClick, still = false, about } = {}) {
    const [name, numbers] = [() => element.ariaLabel, () => numbersOf(this.figure)];
    offerSaving(element, { name, numbers, prepare: () => this.drawNow(), ...about });
    Object.assign(this, { element, adapt, onClick, still, zoom: {}, held: false });
    // Redrawing in the middle of a drag would cancel it.
    const options = { capture: true, signal };
    element.addEventListener("pointerdown", () => (this.held = true), options);
    for (const name of ["pointerup", "pointercancel", "blur"]) {
      window.addEventListener(name, (event) => this.letGo(event), options);
    }
    onResize(element, () => this.redraw(), signal);
    signal.addEventListener("abort", () => this.close());
  }

  /** The zoom lasts for as long as `scene` stays the same. */
  show(figure, scene) {
    if (scene !== this.scene) this.zoom = {};
    Object.assign(this, { figure, scene });
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => this.drawNow());
  }

  /** In place of `redraw`, within a frame of a drag: while the axes stay, Plotly waits for a rest. */
  follow() {
    const { figure, drawn } = this;
    const isSame = drawn && JSON.stringify(figure.layout) === drawn.given && this.scene === drawn.layout.uirevision;
    if (!isSame || figure.data.some(({ type }) => type !== "scatter")) return this.drawNow();
    this.cancel();
    this.settling = setTimeout(() => this.redraw(), SETTLE_MS);
    (this.tracing ??= new Tracing(this.element)).draw(this.tracesFor(drawn.layout, drawn.factor));
  }

  cancel() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.settling);
    this.frame = undefined;
  }

  drawNow() {
    this.cancel();
    if (this.figure && !this.held && this.element.clientWidth) this.draw();
  }

  tracesFor(layout, factor) {
    const traces = this.adapt?.({ data: this.figure.data, layout }) ?? this.figure.data;
    return factor === 1 ? traces : magnified(traces, factor);
  }

  close() {
    this.figure = undefined;
    Plotly.purge(this.element);
  }

  letGo(event) {
    if (!this.held || (event.type === "blur" && event.target !== window)) return;
    this.held = false;
    this.redraw();
  }

  draw() {
    // Plotly writes into the layout that it is given.
    const layout = magnified(this.figure.layout);
    const style = getComputedStyle(this.element);
    layout.font.family = style.fontFamily;
    const { clientWidth: width, clientHeight: height } = this.element;
    Object.assign(layout, { width, height, uirevision: this.scene });
    // On a touch screen a drag should scroll the page, until a toolbar button says otherwise.
    if (this.still || matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
    layout.margin.r = Math.max(layout.margin.r, TOOLBAR_WIDTH * zoom());
    const [color, activecolor] = ["--candidate", "--relaxation"].map((name) => style.getPropertyValue(name));
    layout.modebar = { orientation: "v", bgcolor: "rgba(0,0,0,0)", color, activecolor };
    for (const axis of AXES) {
      if (this.zoom[axis]) Object.assign(layout[axis], { range: [...this.zoom[axis]], autorange: false });
    }
    const data = this.tracesFor(layout, zoom(USUAL_TEXT));
    this.drawn = { layout, given: JSON.stringify(this.figure.layout), factor: zoom(USUAL_TEXT) };
    this.tracing?.clear();
    const signature = JSON.stringify([data, layout]);
    if (signature === this.signature) return;
    const first = this.signature === undefined;
    this.signature = signature;
    Plotly.react(this.element, data, layout, this.still ? { ...CONFIG, displayModeBar: false } : CONFIG);
    this.element.style.setProperty("--shape", width / height);
    for (const svg of this.element.querySelectorAll(".main-svg")) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    if (first) {
      this.element.on("plotly_relayout", (change) => this.noteZoom(change));
      this.element.on("plotly_click", ({ points }) => this.onClick?.(points[0]));
    }
  }

  noteZoom(change) {
    for (const axis of AXES) {
      if (change[`${axis}.autorange`]) {
        delete this.zoom[axis];
        this.signature = "";
      } else if (`${axis}.range[0]` in change || `${axis}.range` in change) {
        this.zoom[axis] = [...this.element.layout[axis].range];
      }
    }
    this.redraw();
  }
}
