// Scatter traces on a canvas, over axes that Plotly has drawn. Plotly takes 20 ms or more for the
// smallest change, which is too slow to follow a thumb.

import { make } from "./dom.js";
import { outlineOf } from "./marks.js";

const [FONT_SIZE, HALO] = [14, 4];

export class Tracing {
  constructor(element) {
    this.element = element;
    this.canvas = element.appendChild(make("canvas", { class: "tracing", "aria-hidden": true }));
  }

  /** Call when Plotly has drawn. */
  clear() {
    this.element.classList.remove("traced");
    this.frame = undefined;
  }

  measure({ xaxis, yaxis, width, height }) {
    const { canvas, element } = this;
    const area = element.querySelector(".nsewdrag");
    const [x, y, across, down] = ["x", "y", "width", "height"].map((name) => area[name].baseVal.value);
    const along = ([from, to], start, length) => (at) => start + (length * (at - from)) / (to - from);
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    // Its border has no width, and is there to resolve the theme's ground.
    const { color: ink, borderTopColor: ground, fontFamily } = getComputedStyle(canvas);
    const [toX, toY] = [along(xaxis.range, x, across), along(yaxis.range, y + down, -down)];
    return { toX, toY, ink, ground, fontFamily, box: [x, y, across, down] };
  }

  draw(traces) {
    this.frame ??= this.measure(this.element.layout);
    this.element.classList.add("traced");
    const pen = this.canvas.getContext("2d");
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    for (const trace of traces) {
      const points = trace.x.map((x, at) => (x === null || trace.y[at] === null ? null : [this.frame.toX(x), this.frame.toY(trace.y[at])]));
      pen.save();
      pen.globalAlpha = trace.opacity ?? 1;
      if (trace.cliponaxis !== false) {
        pen.beginPath();
        pen.rect(...this.frame.box);
        pen.clip();
      }
      if (trace.mode.includes("lines")) drawLine(pen, points, trace.line);
      if (trace.mode.includes("markers")) drawMarkers(pen, points, trace.marker);
      if (trace.mode.includes("text")) drawTexts(pen, points, trace, this.frame);
      pen.restore();
    }
  }
}

const entry = (values, at) => (Array.isArray(values) ? values[at] : values);

function drawLine(pen, points, { color, width, shape }) {
  pen.beginPath();
  points.forEach((point, at) => {
    const before = points[at - 1];
    if (point && before && shape === "hv") pen.lineTo(point[0], before[1]);
    if (point) pen[before ? "lineTo" : "moveTo"](...point);
  });
  Object.assign(pen, { strokeStyle: color, lineWidth: width, lineJoin: "bevel" }).stroke();
}

function drawMarkers(pen, points, { symbol, color, size, line, maxdisplayed }) {
  const stride = Math.ceil(points.length / (maxdisplayed ?? points.length));
  const [radius, ratio] = [size / 2, devicePixelRatio];
  pen.lineWidth = (line?.width || 1) / radius;
  points.forEach((point, at) => {
    if (!point || at % stride) return;
    pen.setTransform(ratio * radius, 0, 0, ratio * radius, ratio * point[0], ratio * point[1]);
    const kind = entry(symbol, at).endsWith("-open") ? "stroke" : "fill";
    pen[`${kind}Style`] = entry(color, at);
    pen[kind](outlineOf(entry(symbol, at)));
  });
}

function drawTexts(pen, points, { text, textfont, textposition }, { ink, ground, fontFamily }) {
  const place = textposition === "top right" ? { textAlign: "left", textBaseline: "bottom" } : { textAlign: "center", textBaseline: "middle" };
  const font = `${textfont?.size ?? FONT_SIZE}px ${fontFamily}`;
  Object.assign(pen, { font, fillStyle: ink, strokeStyle: ground, lineWidth: HALO, lineJoin: "round", ...place });
  points.forEach((point, at) => {
    pen.strokeText(entry(text, at), ...point);
    pen.fillText(entry(text, at), ...point);
  });
}
