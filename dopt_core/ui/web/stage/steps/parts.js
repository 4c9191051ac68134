// What the steps share. A step is a function from a `Working` to plain data:
//   words, note   sentences, and what the picture leaves out
//   panels        for panels.js
//   formula       statements in LaTeX
//   chooses       whether the student picks its rows

import { identity, reachEllipse, repeated, shadows, transposed } from "../algebra.js";
import { fromLog, lowered, tex, texFactors } from "../notation.js";

const perturbed = (work) => (work.alpha ? "_\\alpha" : "");
/** For words, which show _α as an index. */
export const nameOfD = (work, set = "F") => `D${work.alpha ? "_α" : ""}(${set})`;
export const texD = (work, set = "F") => `D${perturbed(work)}(${set})`;
export const texLog = (log) => tex(fromLog(log));
export const boundName = (work, letter) => `\\mathcal{${letter}}${perturbed(work)}`;

/** A bound in symbols, in numbers, and as the legend's value. */
function boundFormula(work, letter, length, squares, value) {
  const product = `\\det ${texD(work)} \\prod (1 + ${length}_i^2)`;
  return `${boundName(work, letter)} = ${product} = ${texLog(work.logForced)} \\cdot ${texFactors(squares)} = ${tex(value)}`;
}

export const hadamardFormula = (work) =>
  boundFormula(work, "H", "\\phi", work.longest.map((row) => work.squaredLengths[row]), work.values.hadamard);

export const spectralFormula = (work) =>
  boundFormula(work, "S", "s", work.cloud.squares.slice(0, work.extra), work.values.spectral);

export const reach = (label, points, mark = "reach") => ({ ellipse: reachEllipse(points), label, mark });

/** Points whose reach is that of D(F), with any α. */
export const forcedPoints = (work) => shadows(transposed(work.cholesky), work.plane);

/** `symbol` is x for a row, y for a whitened one. */
export function axisNames({ columns }, symbol) {
  const first = Math.max(columns - 1, 1);
  return [symbol + lowered(first), columns > 1 ? symbol + lowered(columns) : ""];
}

const pointsOf = (places, rows, markOf) => rows.map((row) => ({ at: places[row], row, mark: markOf(row) }));

/** Every row of X at its place. Those that are `lit` have that `mark`. */
export function rowPoints(work, places, lit = [], mark) {
  const markOf = (row) => (lit.includes(row) ? mark : work.forced.includes(row) ? "forced" : "candidate");
  return pointsOf(places, [...work.rows.keys()], markOf);
}

export function rowsPanel(work, title, shapes, lit, mark) {
  const points = rowPoints(work, shadows(work.rows, work.plane), lit, mark);
  return { kind: "plane", title, axes: axisNames(work, "x"), shapes, points };
}

/** What `counts` of the whitened rows make of the unit circle. */
export const stretched = (work, counts) =>
  shadows([...identity(work.columns), ...repeated(work.whitened, counts)], work.whitenedPlane);

export const whitenedAxisNames = (work) => (work.columns > 2 ? ["axis 1", "axis 2"] : axisNames(work, "y"));

export function whitenedPanel(work, title, shapes, lit) {
  const points = pointsOf(shadows(work.whitened, work.whitenedPlane), work.free, (row) => (lit.includes(row) ? "chosen" : "candidate"));
  const circle = reach("Circle", stretched(work, work.counts([])), "candidate");
  return { kind: "plane", title, axes: whitenedAxisNames(work), shapes: [...shapes, circle], points };
}

export function shadowNote({ columns }) {
  if (columns === 1) return "With one column, each ellipse is a stretch of a line.";
  return columns > 2 ? `The plane shows a shadow of ${columns} dimensions. The numbers use them all.` : "";
}

export function boundTowers(work) {
  const { hadamard, spectral } = work.values;
  return [
    { label: "Hadamard", mark: "hadamard", factors: work.edgeFactors(work.longest), text: hadamard },
    { label: "Spectral", mark: "spectral", factors: work.axisFactors(work.cloud), text: spectral },
  ];
}

/** Towers of factors that stand on det D(F), against the optimum unless another `level` is given. */
export function towersPanel(work, towers, level) {
  const optimum = work.optimum && { label: `Optimum ${work.values.optimum}`, mark: "optimum", log: work.optimum.log_det };
  const title = `Factors on det ${nameOfD(work)} = ${fromLog(work.logForced, 3)}`;
  return { kind: "towers", title, base: work.logForced, towers, level: level ?? optimum };
}
