// Fits the tree to the moment being replayed and to the room on screen.
// dopt_core/figures/search/tree.py describes the `meta` that this reads.

const LABEL_HEIGHT = 16;
const CHARACTER_WIDTH = 6.5;
const MOST_LABELS = 90;
// A crowded marker keeps this share of its size, and regains the rest pixel by pixel.
const SMALLEST_MARKER = 0.36;
const SPACING_FOR_GROWTH = 22;

export function fitTree({ data, layout }, moment) {
  const screen = screenOf(layout);
  const { leaf_width: across, level_height: down } = layout.meta;
  const spacing = Math.min(across * screen.xScale, ((down ?? Infinity) * screen.yScale) / 2);
  const roomy = Math.min(1, SMALLEST_MARKER + spacing / SPACING_FOR_GROWTH);
  const taken = [];
  return data.flatMap((whole) => {
    const { meta = {} } = whole;
    let trace = only(whole, (item) => isPresent(meta, item, moment) && hasRoom(whole, item, screen));
    if (meta.grows) {
      const { size, line } = trace.marker;
      const marker = { ...trace.marker, size: size * roomy, line: { width: line.width * roomy } };
      trace = { ...trace, marker };
    }
    if (meta.room) return uncrowded(trace, screen, taken);
    return meta.counted ? [trace, uncrowded(countsUnder(trace), screen, [])] : trace;
  });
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
  };
}

function isPresent({ since, until }, item, moment) {
  const start = Array.isArray(since) ? since[item] : since;
  const end = until?.[item] ?? null;
  return moment >= (start ?? 0) && (end === null || moment < end);
}

function hasRoom({ meta, text }, item, screen) {
  return !meta?.room || meta.room[item] * screen.xScale >= widthOf(text[item]);
}

function widthOf(text) {
  return text.length * CHARACTER_WIDTH + 8;
}

/** A copy of the trace with only the items that `keep` accepts. */
function only({ meta, ...trace }, keep) {
  const stride = meta?.stride ?? 1;
  const kept = trace.x.map((_, point) => keep(Math.floor(point / stride)));
  const pick = (values) => (Array.isArray(values) ? values.filter((_, at) => kept[at]) : values);
  for (const name of ["x", "y", "text", "customdata"]) {
    if (name in trace) trace[name] = pick(trace[name]);
  }
  if (trace.marker) trace.marker = { ...trace.marker, size: pick(trace.marker.size) };
  return trace;
}

/** Earlier labels win; one that would touch another, or is out of view, is left out. */
function uncrowded(trace, screen, taken) {
  return only(trace, (item) => {
    if (taken.length >= MOST_LABELS) return false;
    const [x, y] = screen.place(trace.x[item], trace.y[item]);
    const half = widthOf(trace.text[item]) / 2;
    if (x < half || x > screen.across - half || y < LABEL_HEIGHT / 2 || y > screen.down) return false;
    const touches = (other) =>
      Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < LABEL_HEIGHT;
    if (taken.some(touches)) return false;
    taken.push({ x, y, half });
    return true;
  });
}

function countsUnder({ x, y, text }) {
  const short = new Intl.NumberFormat("en", { notation: "compact" });
  return {
    type: "scatter",
    uid: "collapsed-counts",
    mode: "markers+text",
    x,
    y,
    text: text.map((count) => `+${short.format(count)}`),
    // An unseen marker pushes the text down, clear of the wedge.
    marker: { size: 24, opacity: 0 },
    textposition: "bottom center",
    textfont: { size: 13 },
    hoverinfo: "skip",
  };
}
