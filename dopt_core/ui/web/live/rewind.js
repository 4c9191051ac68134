// The finished search's charts, as they stood at an earlier moment. The axes hold still while the
// lines grow: they span the traced subproblems, and after those the whole search.

import { grouped } from "../shared/dom.js";
import { BRANCHED, IN, OUT } from "./proof.js";

const MOST_POINTS = 200;

/** Reaches at least 6, below which Plotly would put ticks between whole numbers. */
const reaching = (axis, end) => ({ ...axis, range: [0, Math.max(6, end)] });

/** A line up to the moment: the record's while it has every step, and then the figure's own. */
function until(line, moments, at, read) {
  const now = moments[at];
  const stride = Math.ceil(at / MOST_POINTS);
  const steps = moments.slice(1, at + 1).filter((moment, index) => moment === now || index % stride === 0);
  let points = steps.map((moment) => [moment.subproblems, ...read(moment)]);
  if (now.below !== undefined) {
    const before = line.x.map((x, index) => [x, line.y[index], line.text?.[index]]).filter(([x]) => x < now.subproblems);
    points = [...before, points.at(-1)];
  }
  const [x, y, text] = [0, 1, 2].map((part) => points.map((point) => point[part]));
  return { ...line, x, y, ...(line.text && { text }) };
}

/** The moment that the axes must reach, or undefined for the end. */
function horizon(moments, at) {
  const isOutgrown = moments.at(-1).below !== undefined && moments[at].below === undefined;
  return isOutgrown ? moments.findLastIndex(({ below }) => below === undefined) : undefined;
}

export function convergenceAt({ data, layout }, moments, at) {
  // The chart has the bound first, and the counters the incumbent.
  const read = (index) => ({ heights, counters }) => [heights[1 - index], counters[1 - index]];
  const last = moments[horizon(moments, at)];
  return {
    data: data.map((line, index) => until(line, moments, at, read(index))),
    layout: last ? { ...layout, xaxis: reaching(layout.xaxis, last.subproblems) } : layout,
  };
}

export function fathomingAt({ data, layout }, chart, moments, at, proof) {
  const lines = linesAt(data, chart, moments, at, proof);
  const sides = [["Cause", "Row fixed in", "Row fixed out"], ...lines.map(({ name, x }) => [name, ...x])];
  const figure = { data: lines, layout, numbers: chart === "side" ? sides : undefined };
  const last = horizon(moments, at);
  if (last === undefined) return figure;
  const longest = linesAt(data, chart, moments, last, proof);
  const most = (axis) => Math.max(0, ...longest.flatMap((line) => line[axis]));
  if (chart === "side") return { ...figure, layout: { ...layout, xaxis: reaching(layout.xaxis, 2.2 * most("x")) } };
  const axes = { xaxis: reaching(layout.xaxis, most("x")), yaxis: reaching(layout.yaxis, 1.1 * most("y")) };
  return { ...figure, layout: { ...layout, ...axes } };
}

function linesAt(data, chart, moments, at, proof) {
  if (chart === "time") return data.map((line) => until(line, moments, at, ({ fathomed }) => [fathomed[line.meta.cause]]));
  const tables = moments[at].byDepth ?? tabled(proof, moments[at].subproblems);
  const levels = Object.values(tables).map((table) => table.findLastIndex((sides) => sides.some(Boolean)));
  const depths = [...Array(Math.max(0, ...levels) + 1).keys()];
  const sum = (counts) => counts.reduce((total, each) => total + each, 0);
  return data.map((line) => {
    const table = tables[line.meta.cause] ?? [];
    if (chart === "depth") return { ...line, x: depths, y: depths.map((depth) => sum(table[depth] ?? [])) };
    const x = [IN, OUT].map((side) => sum(table.map((sides) => sides[side])));
    return { ...line, x, text: x.map((total) => `${grouped(total)} ${line.name}`) };
  });
}

/** For each cause, its fathomed subproblems by depth and side. */
function tabled(proof, moment) {
  const tables = {};
  proof.fate.forEach((fate, node) => {
    if (fate <= BRANCHED || proof.settledAt[node] > moment) return;
    const table = (tables[fate] ??= []);
    while (table.length <= proof.depth[node]) table.push([0, 0, 0]);
    table[proof.depth[node]][proof.side[node]] += 1;
  });
  return tables;
}
