// Fits the tree to the moment being replayed and to the room on screen.
// dopt_core/figures/search/tree.py describes the `meta` that this reads.

import { TINY, zoom } from "../shared/dom.js";

const LABEL_HEIGHT = 16;
const CHARACTER_WIDTH = 6.5;
const MOST_LABELS = 200;
// A crowded marker keeps this share of its size, and regains the rest pixel by pixel.
const SMALLEST_MARKER = 0.34;
const SPACING_FOR_GROWTH = 30;
const LARGEST_MARKER = 1.3;
// Markers of one kind in a square of this many pixels look like one.
const MARKER_CELL = 4;

/** `extras(screen)` gives traces that are made for the room on screen. */
export function fitTree({ data, layout }, moment, extras) {
  const screen = screenOf(layout);
  const { spacing: across, level_height: down } = layout.meta;
  const spacing = Math.min(across * screen.xScale, ((down ?? Infinity) * screen.yScale) / 2);
  const roomy = Math.min(LARGEST_MARKER, SMALLEST_MARKER + spacing / SPACING_FOR_GROWTH);
  const [nodes, labels] = [[], []];
  const fitted = data.map((whole) => {
    const { meta = {} } = whole;
    const trace = only(whole, (item) => isPresent(meta, item, moment) && hasRoom(meta, item, screen));
    if (meta.room) return uncrowded(trace, screen, nodes, labels);
    if ("grows" in meta) nodes.push(...trace.x.map((x, at) => screen.place(x, trace.y[at])));
    if (!meta.grows) return trace;
    const { size, line } = trace.marker;
    const marker = { ...trace.marker, size: size * roomy, line: { width: line.width * roomy } };
    return { ...distinct(trace, screen), marker };
  });
  const added = extras(screen);
  const isUnder = ({ uid }) => uid === "path";
  return [...added.filter(isUnder), ...fitted, ...added.filter((trace) => !isUnder(trace))];
}

function screenOf({ width, height, margin, xaxis, yaxis }) {
  const [[left, right], [bottom, top]] = [xaxis.range, yaxis.range];
  const [across, down] = [width - margin.l - margin.r, height - margin.b - margin.t];
  const xScale = across / (right - left);
  return {
    across,
    down,
    xScale,
    yScale: down / Math.abs(bottom - top),
    place: (x, y) => [(x - left) * xScale, ((y - top) / (bottom - top)) * down],
    unplace: (x, y) => [left + x / xScale, top + (y / down) * (bottom - top)],
  };
}

function isPresent({ since, until }, item, moment) {
  const start = Array.isArray(since) ? since[item] : since;
  const end = until?.[item] ?? null;
  return moment >= (start ?? 0) && (end === null || moment < end);
}

function hasRoom({ room, pixels }, item, screen) {
  if (!room) return true;
  const across = room[item] * screen.xScale;
  return across >= pixels[0] && across < (pixels[1] ?? Infinity);
}

/** A copy of the trace with only the items that `keep` accepts. */
function only({ meta, ...trace }, keep) {
  const stride = meta?.stride ?? 1;
  const kept = trace.x.map((_, point) => keep(Math.floor(point / stride)));
  const pick = (values) => (Array.isArray(values) ? values.filter((_, at) => kept[at]) : values);
  for (const name of ["x", "y", "text", "customdata"]) {
    if (name in trace) trace[name] = pick(trace[name]);
  }
  return trace;
}

/** Only the markers that can be seen, since each one costs Plotly time at every update. */
function distinct(trace, screen) {
  const filled = new Set();
  return only(trace, (item) => {
    const [x, y] = screen.place(trace.x[item], trace.y[item]);
    const isNear = (at, extent) => at > -extent / 2 && at < 1.5 * extent;
    const cell = `${Math.round(x / MARKER_CELL)} ${Math.round(y / MARKER_CELL)}`;
    return isNear(x, screen.across) && isNear(y, screen.down) && !filled.has(cell) && filled.add(cell);
  });
}

/** Earlier labels win; one that would hide a node or a label, or is out of view, is left out. */
function uncrowded(trace, screen, nodes, taken) {
  const size = zoom(TINY);
  const tall = LABEL_HEIGHT * size;
  return only(trace, (item) => {
    if (taken.length >= MOST_LABELS) return false;
    const [x, y] = screen.place(trace.x[item], trace.y[item]);
    const half = (size * (trace.text[item].length * CHARACTER_WIDTH + 2)) / 2;
    if (x < half || x > screen.across - half || y < tall / 2 || y > screen.down) return false;
    const touches = (other) =>
      Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < tall;
    const hides = (node) => Math.abs(node[0] - x) < half && Math.abs(node[1] - y) < tall / 2;
    if (taken.some(touches) || nodes.some(hides)) return false;
    taken.push({ x, y, half });
    return true;
  });
}
