// A Plotly chart that is updated in place and keeps the reader's zoom.

const AXES = ["xaxis", "yaxis"];
const TOOLBAR_WIDTH = 30;

export class Chart {
  /** `adapt(figure, size)` may return other traces to draw, given the ranges now in view. */
  constructor(element, config, { adapt, onClick } = {}) {
    Object.assign(this, { element, adapt, onClick, zoom: {}, held: false });
    this.config = {
      ...config,
      doubleClick: "autosize",
      showTips: false,
      modeBarButtonsToRemove: ["select2d", "lasso2d", "resetScale2d"],
    };
    // Redrawing in the middle of a drag would cancel it.
    this.listening = new AbortController();
    const options = { capture: true, signal: this.listening.signal };
    element.addEventListener("pointerdown", () => (this.held = true), options);
    for (const name of ["pointerup", "pointercancel", "blur"]) {
      window.addEventListener(name, (event) => this.letGo(event), options);
    }
    this.resizing = new ResizeObserver(() => this.redraw());
    this.resizing.observe(element);
  }

  /** The zoom lasts for as long as `scene` stays the same. */
  show(figure, scene) {
    if (scene !== this.scene) this.zoom = {};
    Object.assign(this, { figure, scene });
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      if (this.figure && !this.held && this.element.clientWidth) this.draw();
    });
  }

  close() {
    this.figure = undefined;
    this.listening.abort();
    this.resizing.disconnect();
    Plotly.purge(this.element);
  }

  letGo(event) {
    if (!this.held || (event.type === "blur" && event.target !== window)) return;
    this.held = false;
    this.redraw();
  }

  draw() {
    // Plotly writes into the layout that it is given.
    const layout = structuredClone(this.figure.layout);
    const { clientWidth: width, clientHeight: height } = this.element;
    Object.assign(layout, { width, height, uirevision: this.scene });
    // On a touch screen a drag should scroll the page, until a toolbar button says otherwise.
    // The toolbar is always showing there, so it needs a margin of its own.
    if (matchMedia("(pointer: coarse)").matches) {
      layout.dragmode = false;
      layout.margin.r = TOOLBAR_WIDTH;
    }
    layout.modebar = { orientation: "v", bgcolor: "rgba(0,0,0,0)", color: "#868b94", activecolor: "#1a939c" };
    for (const axis of AXES) {
      if (this.zoom[axis]) Object.assign(layout[axis], { range: [...this.zoom[axis]], autorange: false });
    }
    const data = this.adapt?.({ data: this.figure.data, layout }) ?? this.figure.data;
    const signature = JSON.stringify([data, layout]);
    if (signature === this.signature) return;
    const first = this.signature === undefined;
    this.signature = signature;
    Plotly.react(this.element, data, layout, this.config);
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
