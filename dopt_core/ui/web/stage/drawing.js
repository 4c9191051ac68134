// The main chart. It is plain SVG so that a redraw fits well within one frame of a drag.

import { make, zoom } from "../shared/dom.js";
import { marker, sample, stroke } from "../shared/marks.js";
import { drawAxes } from "./axes.js";

const MARGIN = { left: 74, right: 14, top: 8, bottom: 48 };
const MOST_MARKERS = 20;

function drawSeries(table, series, last, current, toX, toY) {
  const { y, text } = table.curves[series.curve];
  const { stops } = table.sliders[table.along];
  const stride = Math.max(Math.round((last + 1) / MOST_MARKERS), 1);
  const size = series.small ? 0.7 : 1;
  const points = [];
  const markers = [];
  for (let stop = 0; stop <= last; stop++) {
    if (y[stop] === null || table.x[stop] === null) continue;
    const point = [toX(table.x[stop]), toY(y[stop] / table.scale)];
    points.push(point);
    const here = stop === current && series.markers !== "none";
    if (here || (series.markers === "all" && (stop + 1) % stride === 0)) {
      const hint = make("title", {}, `${series.label} ${text[stop]} at ${stops[stop]}`);
      const drawn = marker(series, ...point, size * (here ? 9 : 4.5), hint);
      drawn.classList.toggle("current", here);
      markers.push(drawn);
    }
  }
  const line = series.width ? [stroke(series, points, series.width)] : [];
  return make("g", { "data-series": series.name }, ...line, ...markers);
}

function drawNote(note, x, box) {
  const toTheRight = x < (box.left + box.right) / 2;
  const place = { x: x + (toTheRight ? 8 : -8), "text-anchor": toTheRight ? "start" : "end" };
  return [
    make("line", { class: "note", x1: x, x2: x, y1: box.top, y2: box.bottom }),
    ...note.lines.map((line, row) => make("text", { ...place, y: box.top + 16 + 18 * row }, line)),
  ];
}

function drawLegend(legend, table, frame, current) {
  const entries = frame.series.filter((series) => series.label).map((series) => {
    const key = sample({ ...series, symbol: series.markers !== "none" && series.symbol });
    return make("li", {}, key, `${series.label} `, make("b", {}, table.curves[series.curve].text[current] ?? ""));
  });
  legend.replaceChildren(...entries);
}

export function viewAt(frame, current) {
  return frame.views.find((view) => view.last >= current);
}

export function drawChart(root, table, frame, current) {
  drawLegend(root.querySelector(".legend"), table, frame, current);
  const svg = root.querySelector(".plot");
  const [width, height] = [svg.clientWidth / zoom(), svg.clientHeight / zoom()];
  if (!width) return;
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const view = viewAt(frame, current);
  const box = { ...MARGIN, right: width - MARGIN.right, bottom: height - MARGIN.bottom };
  const scale = ([low, high], from, to) => (at) => from + ((at - low) / (high - low)) * (to - from);
  const toX = scale(table.axes[view.x].range, box.left, box.right);
  const toY = scale(table.axes[view.y].range, box.bottom, box.top);
  const ticks = [[view.x, toX], [view.y, toY]].map(([axis, place]) => table.axes[axis].ticks.map(([at, text]) => [place(at), text]));
  const parts = drawAxes(box, ticks, table.titles);
  if (table.x[current] !== null) {
    const x = toX(table.x[current]);
    parts.push(make("line", { class: "cursor", x1: x, x2: x, y1: box.top, y2: box.bottom }));
  }
  if (frame.note && frame.note.stop <= view.last) {
    parts.push(...drawNote(frame.note, toX(table.x[frame.note.stop]), box));
  }
  parts.push(...frame.series.map((series) => drawSeries(table, series, view.last, current, toX, toY)));
  svg.replaceChildren(...parts);
}
