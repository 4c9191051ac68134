// Draws a step's panels, which are plain data, as SVG of a given size.

import { make } from "../shared/dom.js";
import { ELLIPSES, marker } from "../shared/marks.js";
import { sum } from "./algebra.js";
import { drawAxes } from "./axes.js";
import { fromLog, numeral } from "./notation.js";

// In pixels.
const [DISC, CHARACTER, LINE, TICK_SPACING, THINNEST_BLOCK] = [11, 8.2, 20, 62, 3];
const ROUND_A_CURVE = 64;
const ENDLESS = 1e5;
const ROW_NAMES = { forced: "Forced", chosen: "Chosen", optimum: "Added", candidate: "Free" };

const colourOf = (mark) => `var(--${mark})`;
const line = ([x1, y1], [x2, y2], more) => make("line", { x1, y1, x2, y2, ...more });
const text = ([x, y], words, more) => make("text", { x, y, class: "label", ...more }, words);
const linear = (low, high, from, to) => (at) => from + ((at - low) / (high - low)) * (to - from);

/** The multiples of a round step: about `count` of them, and more than 0 alone. */
function roundTicks(low, high, count) {
  const rough = (high - low) / Math.max(count, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const steps = [0.5, 1, 2, 5, 10].map((digit) => digit * decade).filter((step) => step <= high);
  const step = steps.find((each) => each >= rough) ?? steps.at(-1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** As natural logarithms. */
function logTicks(low, high, count) {
  const [from, to] = [low, high].map((log) => log / Math.LN10);
  const stride = Math.ceil((to - from) / Math.max(count, 2));
  const digits = 3 * (to - from) <= count + 1 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = stride * Math.floor(from / stride); power <= to; power += stride) {
    ticks.push(...digits.map((digit) => Math.log(digit) + power * Math.LN10));
  }
  return ticks.filter((log) => log >= low - 1e-9 && log <= high);
}

const widest = (texts) => CHARACTER * Math.max(0, ...texts.map((words) => words.length));

function outline({ radii: [a, b], angle }) {
  return Array.from({ length: ROUND_A_CURVE }, (_, at) => {
    const turn = (2 * Math.PI * at) / ROUND_A_CURVE;
    const [x, y] = [Math.min(a, ENDLESS) * Math.cos(turn), Math.min(b, ENDLESS) * Math.sin(turn)];
    return [x * Math.cos(angle) - y * Math.sin(angle), x * Math.sin(angle) + y * Math.cos(angle)];
  });
}

function plane({ axes, shapes, points }, width, height) {
  // An endless ellipse is a band, of which only the width needs room.
  const bounded = shapes.map(({ ellipse }) => ({ ...ellipse, radii: ellipse.radii.map((radius) => (radius < Infinity ? radius : 0)) }));
  const all = [...bounded.flatMap(outline), ...points.map(({ at }) => at)];
  const extents = [0, 1].map((axis) => Math.max(...all.map((at) => Math.abs(at[axis]))));
  const longest = Math.max(...extents) || 1;
  const box = { left: 30 + widest([numeral(-longest, 1), "−0.5"]), right: width - 8, top: 4, bottom: height - 44 };
  const halves = [box.right - box.left, box.bottom - box.top].map((length) => length / 2);
  const unit = Math.min(...halves.map((half, axis) => (half - 2 * DISC) / Math.max(extents[axis], longest / 3)));
  const place = ([x, y]) => [box.left + halves[0] + unit * x, box.top + halves[1] - unit * y];
  const ticks = halves.map((half, axis) => {
    const spacing = axis ? TICK_SPACING : Math.max(TICK_SPACING, box.left - 10);
    return roundTicks(-half / unit, half / unit, (2 * half) / spacing).map((at) => [place([at, at])[axis], numeral(at, 3)]);
  });
  const curves = shapes.map(({ ellipse, mark, look = mark, isFaint }) => {
    const inside = outline(ellipse).map(place).map(([x, y]) => [x.toFixed(2), y.toFixed(2)]);
    const style = `--colour: ${colourOf(mark)}; stroke-dasharray: ${ELLIPSES[look]?.dashes ?? "none"}`;
    return make("polygon", { class: isFaint ? "curve faint" : "curve", "data-mark": mark, points: inside.join(" "), style });
  });
  const window = { x: box.left, y: box.top, width: 2 * halves[0], height: 2 * halves[1] };
  const clipped = make("svg", { ...window, viewBox: Object.values(window).join(" ") }, ...curves);
  return [...drawAxes(box, ticks, axes), clipped, ...discs(points, place)];
}

/** Rows in one place stand side by side. One that is only too near another is a dot, in its place. */
function discs(points, place) {
  const [taken, dots, numbered] = [[], [], []];
  const isNear = ([x, y], distance) => (other) => Math.hypot(other[0] - x, other[1] - y) < distance;
  const isPlain = ({ mark }) => mark === "candidate";
  for (const { at, row, mark } of points.toSorted((one, other) => isPlain(one) - isPlain(other))) {
    const spot = place(at);
    const inwards = spot[0] > place([0, 0])[0] ? -1 : 1;
    const seats = taken.some(isNear(spot, 2)) ? [1, -1, 2].map((shift) => [spot[0] + 2 * DISC * shift * inwards, spot[1]]) : [spot];
    const seat = seats.find((each) => !taken.some(isNear(each, 1.5 * DISC)));
    if (seat) taken.push(seat);
    const parts = [make("title", {}, `Row ${row + 1}`), make("circle", { r: seat ? DISC : 3 }), seat && make("text", {}, row + 1)];
    const look = { class: "row", "data-mark": mark, style: `--colour: ${colourOf(mark)}` };
    (seat ? numbered : dots).push(make("g", { ...look, transform: `translate(${seat ?? spot})` }, ...parts));
  }
  return [...dots, ...numbered];
}

function box({ edges, labels, mark, ghost, scaleWith }, width, height) {
  const corners = ([one, other]) => [[0, 0], one, [one[0] + other[0], one[1] + other[1]], other];
  const span = (pair, axis) => [Math.min, Math.max].map((end) => end(...corners(pair).map((at) => at[axis])));
  const most = (axis) => Math.max(...scaleWith.map((pair) => span(pair, axis)[1] - span(pair, axis)[0]));
  if (!most(0)) return [];
  const unit = Math.min((width - 2 * LINE) / most(0), (height - 3 * LINE) / most(1));
  const [left, right] = span(ghost ?? edges, 0);
  const place = ([x, y]) => [width / 2 + unit * (x - (left + right) / 2), (height + unit * most(1)) / 2 - unit * y];
  const shape = (pair, name) => make("polygon", { class: name, points: corners(pair).map(place).join(" "), style: `--colour: ${colourOf(mark)}` });
  const [foot, top] = [place([edges[0][0] / 2, 0]), place(edges[1])];
  const over = Math.min(Math.max(top[0], widest(labels) / 2), width - widest(labels) / 2);
  return [
    ghost && shape(ghost, "ghost"),
    shape(edges, "face"),
    ...edges.map((edge) => line(place([0, 0]), place(edge), { class: "edge" })),
    text([foot[0], foot[1] + 0.8 * LINE], labels[0]),
    labels[1] && text([over, top[1] - 0.7 * LINE], labels[1]),
  ];
}

/** Each of all the rows' axes above the line, and the chosen rows' below it. */
function interlacing({ above, below, used }, width, height) {
  const high = Math.max(above[0].log, 0.1);
  const toX = linear(0, high, 12, width - 12);
  const [middle, rise] = [(height - LINE) / 2, Math.min(44, (height / 2 - 1.6 * LINE) / above.length)];
  const flag = (side, mark, symbol) => ({ label, log }, at) => {
    const [x, y] = [toX(log), middle + side * (8 + rise * (above.length - at))];
    const words = `${label} = ${fromLog(log, 3)}${side < 0 && at >= used ? ", unused" : ""}`;
    const half = widest([words]) / 2;
    const centre = x - 2 * half - 10 > 0 ? x - half - 10 : Math.min(x + half + 10, width - half);
    const look = { symbol: at < used ? symbol : `${symbol}-open`, colour: colourOf(mark) };
    return [line([x, middle], [x, y], { class: "stem", style: `stroke: ${look.colour}` }), marker(look, x, y, 6), text([centre, y], words)];
  };
  const flags = [...above.map(flag(-1, "spectral", "diamond")), ...below.map(flag(1, "chosen", "circle"))];
  return [
    line([toX(0), middle], [toX(high), middle], { class: "edge" }),
    ...[0, 1, 2].flatMap((layer) => flags.map((parts) => parts[layer])),
    make("text", { x: width / 2, y: height - 6, class: "title" }, "log scale, from 1"),
  ];
}

/** Its shapes and its labels. A rectangle for each of 200 factors would slow a drag. */
function tower({ factors, mark, solid = factors.length }, { base, toY, levelY, centre, wide }) {
  let log = base;
  const floors = [toY(base), ...factors.map((factor) => toY((log += factor)))];
  const x = centre - wide / 2;
  const part = (from, to, opacity) =>
    make("rect", { x, y: floors[to], width: wide, height: floors[from] - floors[to], style: `fill: ${colourOf(mark)}; fill-opacity: ${opacity}` });
  const joints = floors.slice(1, -1).filter((y, at) => floors[at] - y >= THINNEST_BLOCK);
  const labels = factors.map((factor, at) => {
    const [foot, top] = floors.slice(at, at + 2);
    // It keeps to the larger side of the level.
    const cut = levelY > top && levelY < foot ? levelY : top;
    const [from, to] = cut - top > foot - cut ? [top, cut] : [cut, foot];
    const words = to - from >= LINE && `× ${fromLog(factor, 3)}`;
    return words && widest([words]) < wide && text([centre, (from + to) / 2], words, { class: "label inside" });
  });
  const paid = Math.min(solid, factors.length);
  const mortar = make("path", { class: "joints", d: joints.map((y) => `M${x} ${y}h${wide}`).join("") || null });
  return [[part(0, paid, 0.6), part(paid, factors.length, 0.2), mortar], labels];
}

function towers({ base, towers: all, level, across = "" }, width, height) {
  const tops = all.map(({ factors }) => base + sum(factors));
  const low = Math.min(base, level?.log ?? base);
  const high = Math.max(...tops, level?.log ?? base, low + 0.7);
  const bottom = height - (across ? 44 : 26);
  const toY = linear(low, high, bottom, 1.3 * LINE);
  const ticks = logTicks(low, high, bottom / TICK_SPACING).map((log) => [toY(log), fromLog(log, 3)]);
  const frame = { left: 30 + widest(ticks.map(([, words]) => words)), right: width - 4, top: 4, bottom };
  const levelY = level ? toY(level.log) : -Infinity;
  const slot = (frame.right - frame.left) / all.length;
  const centreOf = (at) => frame.left + slot * (at + 0.5);
  const wide = Math.min(0.8 * slot, 120);
  const blocks = all.map((each, at) => tower(each, { base, toY, levelY, centre: centreOf(at), wide }));
  const values = all.map(({ text: value }, at) => {
    const foot = toY(tops[at]) > levelY && toY(tops[at]) < levelY + 1.2 * LINE ? levelY : toY(tops[at]);
    return text([Math.min(centreOf(at), width - widest([value]) / 2), foot - 0.6 * LINE], value);
  });
  const rule = level && line([frame.left, levelY], [frame.right, levelY], { class: "level", style: `stroke: ${colourOf(level.mark)}` });
  const names = all.map(({ label }, at) => [centreOf(at), label]);
  const [shapes, labels] = [0, 1].map((layer) => blocks.flatMap((parts) => parts[layer]));
  return [...drawAxes(frame, [names, ticks], [across, "det, log scale"], { hasUprights: false }), ...shapes, rule, ...labels, ...values];
}

const KINDS = { plane, box, line: interlacing, towers };

export const drawPanel = (panel, width, height) => KINDS[panel.kind](panel, width, height).filter(Boolean);

/** The marks that its legend explains. */
export function keyOf({ shapes = [], points = [], level, ghost }) {
  const curves = shapes.filter(({ label }) => label).map(({ label, mark, look = mark }) => ({ label, mark, dashes: ELLIPSES[look]?.dashes }));
  if (level) curves.push({ ...level, dashes: "6 4" });
  if (ghost) curves.push({ label: "Longest rows", mark: "hadamard", dashes: "6 4" });
  const rows = Object.keys(ROW_NAMES).filter((mark) => !shapes.some((shape) => shape.mark === "chosen") && points.some((point) => point.mark === mark));
  return [
    ...curves.map(({ label, mark, dashes }) => ({ label, dashes, colour: colourOf(mark), width: 3 })),
    ...rows.map((mark) => ({ label: ROW_NAMES[mark], colour: colourOf(mark), symbol: mark === "candidate" ? "circle-open" : "circle" })),
  ];
}

/** For a CSV file. */
export function numbersOf({ title, points = [], shapes = [], edges = [], above = [], below = [], towers: all = [] }) {
  const lines = [
    ...points.map(({ row, at }) => [`Row ${row + 1}`, ...at]),
    ...shapes.filter(({ label }) => label).map(({ label, ellipse }) => [`${label}: semi-axes`, ...ellipse.radii]),
    ...edges.map((edge, at) => [`Edge ${at + 1}`, ...edge]),
    ...[...above, ...below].map(({ label, log }) => [label, Math.exp(log), ""]),
    ...all.flatMap(({ label, factors }) => factors.map((log, at) => [`${label}: factor ${at + 1}`, Math.exp(log), ""])),
  ];
  return lines.map((cells) => [title, ...cells]);
}
