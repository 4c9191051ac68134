// Why each bound holds, and what each example shows about them.

import { counted } from "../../shared/words.js";
import { sum } from "../algebra.js";
import { fromLog, lowered, numeral, raised, tex, texFactors } from "../notation.js";
import { boundName, boundTowers, forcedPoints, hadamardFormula, nameOfD, reach, rowsPanel, shadowNote, spectralFormula, stretched, texD, texLog, towersPanel, whitenedPanel } from "./parts.js";

const nothingToAdd = (work) =>
  `With no row to add, there is no factor to cap, and the bound is det ${nameOfD(work)}. ${work.free.length ? "Raise s." : "Force fewer rows."}`;
const MOST_COPIES_DRAWN = 10;
const times = (count) => ["not at all", "once", "twice"][count] ?? `${count} times`;

export function hadamard(work) {
  const { chosen, longest, extra, replicated } = work;
  const face = chosen.slice(0, 2).sort((one, other) => work.squaredLengths[other] - work.squaredLengths[one]);
  const [{ slanted, upright, logFace }, limit] = [work.box(face), work.box(longest)];
  const logUpright = sum(work.edgeFactors(face));
  const isLongest = Math.abs(logUpright - sum(work.edgeFactors(longest.slice(0, 2)))) < 1e-12;
  const measure = extra > 1 ? "area" : "length";
  const panel = (title, edges, log, mark, ghost) => ({
    kind: "box",
    title: `${title}: ${measure}² = ${fromLog(log)}`,
    edges,
    labels: face.map((row) => `row ${row + 1}: √${fromLog(Math.log1p(work.squaredLengths[row]), 3)}`),
    mark,
    ghost,
    scaleWith: [slanted, limit.upright],
  });
  const degrees = (180 / Math.PI) * Math.atan2(slanted[1][1], slanted[1][0]);
  const angle = Math.min(degrees, 180 - degrees) < 1 ? "almost in line" : `${Math.round(degrees)}° apart`;
  const volume = extra > 2 ? "volume" : measure;
  const taken = replicated ? `the longest row ${times(extra)}` : extra > 1 ? `the ${extra} longest rows` : "the longest row";
  const words =
    "Each chosen row gives a box an edge: the whitened row, of length φ, plus a unit step in a direction of its own. " +
    (extra > 1
      ? `These edges are ${angle}, and det(I + YYᵀ) is the squared ${volume}. The **Hadamard bound** stands the box upright, which can only enlarge it, and takes ${taken}.`
      : `Its squared length is det(I + YYᵀ). One edge cannot slant, so the **Hadamard bound** is exact: it takes ${taken}.`);
  const squares = chosen.toSorted((one, other) => one - other).map((row) => work.squaredLengths[row]);
  return {
    words: extra ? words : nothingToAdd(work),
    note: extra > 2 ? `The picture is one face, with 2 of the ${extra} edges. The formula has them all.` : "",
    panels: [
      panel("Slanted", slanted, logFace, "chosen"),
      panel("Upright", upright, logUpright, "hadamard", isLongest ? undefined : limit.upright),
    ],
    formula: [
      `\\det(I + Y Y^\\top) = ${texLog(sum(work.axisFactors(work.own)))} \\le ${texFactors(squares)} = ${texLog(sum(work.edgeFactors(chosen)))}`,
      hadamardFormula(work),
    ],
    chooses: true,
  };
}

export function spectral(work) {
  const { chosen, cloud, own, extra, columns, replicated } = work;
  const used = Math.min(extra, columns);
  const all = replicated && extra > 1 ? `${extra} copies of every row` : "all the free rows";
  const reason = extra < columns ? `${counted(extra, "row")} can stretch only ${counted(used, "axis", "axes")}` : `There ${columns > 1 ? "are" : "is"} only ${counted(columns, "axis", "axes")}`;
  const taken = extra < columns ? `the ${used > 1 ? `${used} ` : ""}longest` : columns > 1 ? "them all" : "it";
  const words =
    `Together, ${all} stretch the circle to semi-axes √(1 + sᵢ²). The chosen rows give √(1 + σᵢ²), inside that, so the axes **interlace**: ` +
    `σᵢ ≤ sᵢ. ${reason}, and the **spectral bound** takes ${taken} (Proposition 3.1).`;
  const marks = (symbol, { squares }) => squares.map((square, at) => ({ label: `1 + ${symbol}${lowered(at + 1)}²`, log: Math.log1p(square) }));
  const shapes = [reach("All", stretched(work, work.spare), "spectral"), reach("Chosen", stretched(work, work.counts(chosen)), "chosen")];
  return {
    words: extra ? words : nothingToAdd(work),
    note: shadowNote(work),
    panels: [
      whitenedPanel(work, "Reach", shapes, chosen),
      { kind: "line", title: "Squared semi-axes", above: marks("s", cloud), below: marks("σ", own), used },
    ],
    formula: [
      `\\det(I + Y Y^\\top) = \\prod (1 + \\sigma_i^2) = ${texFactors(own.squares.slice(0, used))} = ${texLog(sum(work.axisFactors(own)))}`,
      spectralFormula(work),
    ],
    chooses: true,
  };
}

export function flatLine(work) {
  const { cloud, extra, extras, forced, logForced } = work;
  const axes = Math.min(work.columns, extras.at(-1));
  const logAllowed = logForced + sum(work.axisFactors(cloud, axes));
  const allowed = fromLog(logAllowed, 6);
  const words =
    `Each further run lets the spectral bound count one more axis, and the free rows have only ${axes}. From s = ${forced.length + axes} on it counts ` +
    `every axis, as if the design held every allowed row, E. So the bound is just det ${nameOfD(work, "E")}: that is the chart's **flat line**.`;
  const towers = extras.map((runs) => ({
    label: `${forced.length + runs}`,
    mark: "spectral",
    factors: work.axisFactors(cloud, runs),
    text: runs === extra ? work.values.spectral : "",
    solid: runs === extra ? undefined : 0,
  }));
  return {
    words: axes ? words : nothingToAdd(work),
    note: "",
    panels: [{ ...towersPanel(work, towers, { label: `det ${nameOfD(work, "E")} = ${allowed}`, mark: "candidate", log: logAllowed }), across: "s, runs in the design" }],
    formula: [
      spectralFormula(work),
      `\\det ${texD(work, "E")} = ${texLog(logForced)} \\cdot ${texFactors(cloud.squares.slice(0, axes))} = ${tex(allowed)}`,
      `${boundName(work, "S")} ${extra < axes ? "\\le" : "="} \\det ${texD(work, "E")}`,
    ],
  };
}

export function repeats(work) {
  const { longest, extra, columns, logForced } = work;
  const [row] = longest;
  const square = work.squaredLengths[row];
  const gains = longest.map((_, before) => Math.log1p(square / (1 + before * square)));
  const copies = { label: `Row ${row + 1}`, mark: "chosen", factors: gains, text: fromLog(logForced + sum(gains)) };
  const words =
    `Hadamard takes row ${row + 1}, the longest, ${times(extra)}. It gives each copy the full factor, as though it were a **new direction**. ` +
    `But the copies stretch one axis, and each adds less than the last. The spectral bound never has more than ${counted(columns, "factor")}, one a column.`;
  const drawn = Math.min(extra, MOST_COPIES_DRAWN);
  const shapes = Array.from({ length: drawn }, (_, at) => {
    const count = Math.round((extra * (drawn - at)) / drawn);
    return { ...reach(at ? "" : `${count} × row ${row + 1}`, stretched(work, work.counts(longest.slice(0, count))), "chosen"), isFaint: at > 0 };
  });
  const [hadamardTower, spectralTower] = boundTowers(work);
  return {
    words: extra > 1 ? words : `Hadamard takes row ${row + 1}, the longest. For one run that is exact. Raise k to see what it makes of a second copy.`,
    note: shadowNote(work),
    panels: [whitenedPanel(work, "Reach", shapes, [row]), towersPanel(work, [copies, hadamardTower, spectralTower])],
    formula: [
      `\\text{true factor} = 1 + k \\phi^2 = 1 + ${extra} \\cdot ${tex(numeral(square))} = ${texLog(sum(gains))}`,
      `\\text{Hadamard's} = (1 + \\phi^2)^k = ${texFactors(longest.map(() => square))} = ${texLog(sum(hadamardTower.factors))}`,
    ],
  };
}

export function goingFlat(work) {
  const { missing, leaning, extra } = work;
  const paid = Math.min(leaning, extra);
  const power = missing > 1 ? raised(missing) : "";
  const outcome = paid > missing ? `**Hadamard pays ${times(paid)}**, once for each such row that it takes, and blows up` : "So does Hadamard at this s";
  const words =
    `Lower α: the reach ${missing < work.columns ? "goes flat" : "shrinks to a dot"}, and det ${nameOfD(work)} falls like α${power}. A row that leans out of it then brings a factor like 1/α. ` +
    `**The spectral bound pays that ${times(missing)}**, which just cancels${paid > missing ? ", but" : "."} ${outcome}.`;
  const [hadamardTower, spectralTower] = boundTowers(work);
  return {
    words: missing ? words : "These forced rows measure every direction, so the reach never goes flat, and both bounds settle as α falls. Force fewer rows to see them part.",
    note: shadowNote(work),
    panels: [
      rowsPanel(work, "The rows of X", [reach("Reach of F", forcedPoints(work))]),
      towersPanel(work, [{ ...hadamardTower, solid: paid }, { ...spectralTower, solid: missing }]),
    ],
    formula: [hadamardFormula(work), spectralFormula(work)],
  };
}
