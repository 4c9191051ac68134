// The main chart. It is plain SVG so that a redraw fits well within one frame of a drag.

const MARGIN = { left: 74, right: 14, top: 8, bottom: 48 };
const MOST_MARKERS = 20;
const DASHES = { dot: "3 4", dash: "9 7", longdashdot: "14 5 3 5" };
// The theme's symbols, with a radius of about 1.
const SYMBOLS = {
  square: "M-1-1H1V1H-1Z",
  diamond: "M0-1.35 1.35 0 0 1.35-1.35 0Z",
  "triangle-up": "M0-1.2 1.2.8H-1.2Z",
  cross: "M-.4-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2V-.4H-.4Z",
  star: "M0-1.4.33-.45 1.33-.43.53.17.82 1.13 0 .56-.82 1.13-.53.17-1.33-.43-.33-.45Z",
};

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function marker(mark, x, y, radius, ...children) {
  const transform = `translate(${x} ${y}) scale(${radius})`;
  return shape("path", { d: SYMBOLS[mark.symbol], fill: mark.colour, transform }, ...children);
}

function stroke(mark, points, width) {
  const style = { stroke: mark.colour, "stroke-width": width, "stroke-dasharray": DASHES[mark.dash] ?? "none" };
  return shape("polyline", { points: points.join(" "), fill: "none", ...style });
}

function tickLabel(text, attributes) {
  const [base, power] = text.split(/<\/?sup>/);
  const raised = power ? [shape("tspan", { dy: -6, "font-size": "75%" }, power)] : [];
  return shape("text", attributes, base, ...raised);
}

function drawAxes(table, view, box, toX, toY) {
  const parts = [];
  for (const [at, text] of table.axes[view.y].ticks) {
    const y = toY(at);
    parts.push(shape("line", { class: "grid", x1: box.left, x2: box.right, y1: y, y2: y }));
    parts.push(tickLabel(text, { x: box.left - 6, y: y + 5, "text-anchor": "end" }));
  }
  const ticks = table.axes[view.x].ticks;
  const stride = Math.ceil((ticks.length * 34) / (box.right - box.left));
  ticks.forEach(([at, text], index) => {
    const x = toX(at);
    parts.push(shape("line", { class: "grid", x1: x, x2: x, y1: box.top, y2: box.bottom }));
    if (index % stride === 0) parts.push(tickLabel(text, { x, y: box.bottom + 20 }));
  });
  const upright = `translate(14 ${(box.top + box.bottom) / 2}) rotate(-90)`;
  parts.push(shape("text", { class: "title", transform: upright }, table.titles[1]));
  const under = { class: "title", x: (box.left + box.right) / 2, y: box.bottom + 42 };
  return [...parts, shape("text", under, table.titles[0])];
}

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
      const hint = shape("title", {}, `${series.label} ${text[stop]} at ${stops[stop]}`);
      const drawn = marker(series, ...point, size * (here ? 9 : 4.5), hint);
      drawn.classList.toggle("current", here);
      markers.push(drawn);
    }
  }
  const line = series.width ? [stroke(series, points, series.width)] : [];
  return shape("g", { "data-series": series.name }, ...line, ...markers);
}

function drawNote(note, x, box) {
  const toTheRight = x < (box.left + box.right) / 2;
  const place = { x: x + (toTheRight ? 8 : -8), "text-anchor": toTheRight ? "start" : "end" };
  return [
    shape("line", { class: "note", x1: x, x2: x, y1: box.top, y2: box.bottom }),
    ...note.lines.map((line, row) => shape("text", { ...place, y: box.top + 16 + 18 * row }, line)),
  ];
}

function drawLegend(legend, table, frame, current) {
  const entries = frame.series.filter((series) => series.label).map((series) => {
    const sample = shape("svg", { width: 34, height: 16, "aria-hidden": true });
    if (series.width) sample.append(stroke(series, [[0, 8], [34, 8]], series.width));
    if (series.markers !== "none") sample.append(marker(series, 17, 8, 5.5));
    const value = document.createElement("b");
    value.textContent = table.curves[series.curve].text[current] ?? "";
    const entry = document.createElement("li");
    entry.append(sample, `${series.label} `, value);
    return entry;
  });
  legend.replaceChildren(...entries);
}

function viewAt(frame, current) {
  return frame.views.find((view) => view.last >= current);
}

function drawChart(root, table, frame, current) {
  drawLegend(root.querySelector(".legend"), table, frame, current);
  const svg = root.querySelector(".plot");
  const { clientWidth: width, clientHeight: height } = svg;
  if (!width) return;
  const view = viewAt(frame, current);
  const box = { ...MARGIN, right: width - MARGIN.right, bottom: height - MARGIN.bottom };
  const scale = ([low, high], from, to) => (at) => from + ((at - low) / (high - low)) * (to - from);
  const toX = scale(table.axes[view.x].range, box.left, box.right);
  const toY = scale(table.axes[view.y].range, box.bottom, box.top);
  const parts = drawAxes(table, view, box, toX, toY);
  if (table.x[current] !== null) {
    const x = toX(table.x[current]);
    parts.push(shape("line", { class: "cursor", x1: x, x2: x, y1: box.top, y2: box.bottom }));
  }
  if (frame.note && frame.note.stop <= view.last) {
    parts.push(...drawNote(frame.note, toX(table.x[frame.note.stop]), box));
  }
  parts.push(...frame.series.map((series) => drawSeries(table, series, view.last, current, toX, toY)));
  svg.replaceChildren(...parts);
}
