// The steps that come before the bounds, and after them.

import { counted, listed, rowsInWords } from "../../shared/words.js";
import { identity, innerProducts, reachEllipse, repeated, scaled, shadows, sum, transposed } from "../algebra.js";
import { fromLog, numeral, tex, texMatrix, texRows } from "../notation.js";
import { axisNames, boundName, boundTowers, forcedPoints, nameOfD, reach, rowPoints, rowsPanel, shadowNote, texD, texLog, towersPanel, whitenedAxisNames } from "./parts.js";

// Of a whitened row, in radii of the circle.
const TOO_LONG = 12;

const information = (rows) => innerProducts(transposed(rows));

export function rows(work) {
  const { forced, extra, alpha } = work;
  const repeats = work.replicated ? ", repeats allowed" : "";
  const ellipse = `The ellipse x ${nameOfD(work)}⁻¹xᵀ ≤ 1 is`;
  const reaching = forced.length
    ? `The design must hold the **forced** ${rowsInWords(forced)}, and we add ${extra} more${repeats}. ` +
      `${ellipse} the forced rows' **reach**: it is wide where they measure well${alpha ? ", and α lends it a little of every row" : ""}.`
    : `No row is **forced**, and we choose ${extra}${repeats}. ${ellipse} the **reach**: what is measured already, here only α's share of every row.`;
  const share = alpha ? ` + (${tex(numeral(alpha))}/${work.rows.length}) X^\\top X` : "";
  return {
    words: `Each row of X is a run, drawn as a point. ${reaching}`,
    note: shadowNote(work),
    panels: [rowsPanel(work, "The rows of X", [reach("Reach of F", forcedPoints(work))])],
    formula: [
      `X = ${texMatrix(work.rows)}`,
      `F = ${texRows(forced)}`,
      `${texD(work)} = X(F)^\\top X(F)${share} = ${texMatrix(innerProducts(work.cholesky))}`,
      `\\det ${texD(work)} = ${texLog(work.logForced)}`,
    ],
  };
}

/** `progress` runs from 0, the rows as they are, to 1. */
export function whitening(work, progress = 1) {
  const { whitened, columns, free } = work;
  // Each end maps a whitened row to its place. They are blended at one size, whatever α is.
  const ends = [transposed(forcedPoints(work)), work.whitenedPlane];
  const sizes = ends.map((map) => Math.max(...shadows([...identity(columns), ...whitened], map).flat().map(Math.abs)));
  const size = sizes[0] ** (1 - progress) * sizes[1] ** progress;
  const [before, after] = [1 - progress, progress].map((weight, end) => ends[end].map((line) => scaled(line, (weight * size) / sizes[end])));
  const map = before.map((line, i) => line.map((entry, j) => entry + after[i][j]));
  const points = rowPoints(work, shadows(whitened, map));
  const [title, axes] = progress < 1 ? ["The rows of X", axisNames(work, "x")] : ["The whitened rows", whitenedAxisNames(work)];
  return {
    words:
      "**Whitening** turns the reach into the unit circle, and takes each row x along to y. A row's length now measures what it would " +
      "tell us that is new. Adding some whitened rows, Y, multiplies the determinant by det(I + YYᵀ), and each bound caps that factor.",
    note: shadowNote(work) || (sizes[1] > TOO_LONG ? `The rows are now so long that the circle is a dot.${work.alpha ? " Raise α to see it." : ""}` : ""),
    panels: [{ kind: "plane", title, axes, shapes: [reach("Reach of F", transposed(map))], points }],
    formula: [
      `${texD(work)} = L L^\\top`,
      `L = ${texMatrix(work.cholesky)}`,
      ...(free.length ? [`X(${texRows(free)}) L^{-\\top} = ${texMatrix(free.map((row) => whitened[row]))}`] : []),
    ],
    moves: true,
  };
}

export function optimum(work) {
  const { optimum: best, values, forced, replicated, extra, free } = work;
  const pool = replicated ? free.length + extra - 1 : free.length;
  const logDesigns = sum(Array.from({ length: extra }, (_, at) => Math.log((pool - at) / (at + 1))));
  const winner = logDesigns < 0.5 ? "The only design" : `The best of the ${fromLog(logDesigns)} designs`;
  const shapes = [reach("Reach of F", forcedPoints(work))];
  const towers = towersPanel(work, boundTowers(work));
  if (!best) {
    const words = `${winner} is shown here only once it is proven.`;
    return { words, note: "", panels: [rowsPanel(work, "The rows of X", shapes), towers], formula: [] };
  }
  const design = repeated(work.rows, best.counts);
  // With many repeats it would dwarf the rows.
  if (!replicated) shapes.unshift(reach("Reach of S", shadows(design, work.plane), "optimum"));
  const used = [...best.counts.keys()].filter((row) => best.counts[row]);
  const added = used.filter((row) => best.counts[row] > forced.includes(row));
  const runs = added.map((row) => `${counted(best.counts[row] - forced.includes(row), "run")} of row ${row + 1}`);
  const bounds = [["S", values.spectral], ["H", values.hadamard]].map(([letter, value]) => `${boundName(work, letter)} = ${tex(value)}`);
  if (sum(towers.towers[0].factors) < sum(towers.towers[1].factors)) bounds.reverse();
  return {
    words:
      `${winner} adds ${replicated ? listed(runs) : added.length ? rowsInWords(added) : "nothing"}, for an **optimum** of ${values.optimum}. ` +
      "Neither bound can be below that. The lower one rules out more, so the paper's search computes both.",
    note: shadowNote(work),
    panels: [rowsPanel(work, "The optimal design S", shapes, added, "optimum"), towers],
    formula: [
      replicated ? `\\text{runs of each row} = (${best.counts.join(", ")})` : `S = ${texRows(used)}`,
      ...(work.columns <= 3 ? [`D(S) = ${texMatrix(information(design))}`] : []),
      `\\det D(S) = ${tex(values.optimum)} \\le ${bounds.join(" \\le ")}`,
    ],
  };
}

export function ellipses(work) {
  const { chosen, forced, columns, chi_squared: level } = work;
  const [alone, design] = [forced, [...forced, ...chosen]].map((list) => reachEllipse(shadows(repeated(work.rows, work.counts(list)), work.plane)));
  const doubt = ({ radii, angle }) => ({ radii: radii.map((radius) => Math.sqrt(level) / radius), angle });
  const pair = (label, mark, shape) => [
    { ellipse: shape(alone), label: "F alone", mark: "candidate", look: mark },
    { ellipse: shape(design), label, mark },
  ];
  const root = design.radii[0] * design.radii[1];
  const det = `${tex(numeral(root ** 2))}^{1/2}`;
  return {
    words:
      "Here are two ellipses of one design. The **reach** grows with det D(S), while the **doubt** about β, its 95% confidence ellipse, " +
      "shrinks: one is long where the other is short. So the best design has the least **generalized variance**, 1/det D(S).",
    note: columns === 2 ? "" : `X has ${counted(columns, "column")}. This shows ${columns > 2 ? "the last two, as if the other β were known" : "one, so neither has a proper area"}.`,
    panels: [
      rowsPanel(work, "x D⁻¹xᵀ ≤ 1", pair("Reach", "reach", (ellipse) => ellipse), chosen, "chosen"),
      { kind: "plane", title: `βᵀD β ≤ ${numeral(level, 3)}`, axes: axisNames(work, "error in β"), shapes: pair("Doubt", "doubt", doubt), points: [] },
    ],
    formula: [
      `\\text{area of reach} = \\pi \\cdot ${det} = ${tex(numeral(Math.PI * root, 4))}`,
      `\\text{area of doubt} = ${tex(numeral(level, 4))} \\pi / ${det} = ${tex(numeral((Math.PI * level) / root, 4))}`,
      ...(root ? [`\\text{product} = ${tex(numeral(Math.PI ** 2 * level, 4))}`] : []),
    ],
    chooses: true,
  };
}
