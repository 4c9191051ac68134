// The candidates as a strip, as one subproblem has them, and its tightening a row at a time.

import { offerSaving } from "../saving/menu.js";
import { TINY, fill, make, onResize, setText, zoom } from "../shared/dom.js";
import { marker, sample } from "../shared/marks.js";
import { counted } from "../shared/words.js";
import { IN, designsText } from "./proof.js";

const look = (label, mark, symbol) => ({ label, colour: `var(--${mark})`, symbol });
const STATES = {
  forced: look("Forced", "forced", "pentagon"),
  in: look("Fixed in", "chosen", "circle"),
  out: look("Fixed out", "candidate", "x"),
  raised: look("In by tightening", "tightening", "triangle-up"),
  lowered: look("Out by tightening", "tightening", "triangle-down-open"),
  mirrored: look("Out by symmetry", "symmetry", "hourglass-open"),
  free: look("Free", "candidate", "circle-open"),
};
const BEST = look("In the incumbent", "incumbent", "star");
const WEIGHT = { label: "The relaxation's weight", colour: "var(--relaxation)", width: 9 };
// In pixels.
const CELL = { least: 16, most: 34, number: 15, box: 24, star: 13, limits: 14 };

export class Rows {
  constructor(section, signal, name) {
    this.part = (part) => section.querySelector(`.live-${part}`);
    Object.assign(this, { svg: section.querySelector("svg"), slider: section.querySelector("input") });
    this.svg.style.fontSize = `${TINY}px`;
    this.slider.oninput = () => this.draw();
    const measure = () => {
      this.across = this.svg.clientWidth / zoom(TINY);
      // Its own height follows, which an observer may not change at once.
      requestAnimationFrame(() => this.proof?.rows && this.draw());
    };
    onResize(this.svg, measure, signal);
    offerSaving(this.part("strip"), {
      name: () => name(`The rows of subproblem ${this.node + 1}`),
      numbers: () => this.numbers(),
    });
  }

  /** `best` lists the incumbent's rows. */
  show(proof, node, { weights, summary }, best, run) {
    const isAnother = run !== this.run || node !== this.node;
    Object.assign(this, { proof, node, weights, best, run });
    this.part("strip").hidden = !proof.rows;
    const steps = proof.rows && node >= 0 ? proof.narrowed[node].length : 0;
    this.slider.hidden = !steps;
    // The last stop sums up.
    if (isAnother) this.slider.value = this.slider.max = steps + 1;
    if (proof.rows) this.draw();
    else setText(this.part("narrowing"), summary);
  }

  /** One for each distinct row, once `steps` of this subproblem's rows have been tightened. */
  cells(steps) {
    const { proof, node } = this;
    const { first_twin: twins, runs } = proof.rows;
    const [lower, upper] = [[...proof.rows.lower], [...proof.rows.upper]];
    const states = new Map();
    const change = (state) => ([row, least, most]) => {
      states.set(twins[row], state ?? (least > lower[row] ? "raised" : "lowered"));
      [lower[row], upper[row]] = [least, most];
    };
    for (const above of node < 0 ? [] : proof.pathTo(node)) {
      const [row, limit] = [proof.row[above], proof.limit[above]];
      if (proof.side[above] === IN) change("in")([row, limit, upper[row]]);
      else if (above) change("out")([row, lower[row], limit]);
      proof.mirrored[above].forEach(change("mirrored"));
      proof.narrowed[above].slice(0, above === node ? steps : undefined).forEach(change());
    }
    const cells = new Map();
    twins.forEach((first, row) => {
      if (!cells.has(first)) cells.set(first, { rows: [], lower: 0, upper: 0 });
      const cell = cells.get(first);
      cell.rows.push(row);
      cell.lower += lower[row];
      cell.upper += upper[row];
    });
    const left = runs - lower.reduce((sum, count) => sum + count);
    const best = new Set(this.best.map((row) => twins[row]));
    return [...cells].map(([first, cell], at) => ({
      ...cell,
      // With no run left every row is closed, which would say nothing about this one.
      upper: left ? Math.min(cell.upper, cell.lower + left) : cell.upper,
      state: states.get(first) ?? (cell.lower ? "forced" : "free"),
      weight: this.weights[at],
      isBest: best.has(first),
    }));
  }

  numbers() {
    const line = ({ rows, state, lower, upper, weight, isBest }) =>
      [rows.map((row) => row + 1).join(" "), STATES[state].label, lower, upper, weight, isBest];
    return [["Row", "State", "At least", "At most", "Weight", BEST.label], ...this.cells(this.slider.valueAsNumber).map(line)];
  }

  draw() {
    const steps = this.slider.valueAsNumber;
    const cells = this.cells(steps);
    setText(this.part("narrowing"), this.sentence(steps, cells));
    const { across } = this;
    const latest = steps < this.slider.max ? this.proof.narrowed[this.node][steps - 1]?.[0] : undefined;
    if (across) fill(this.svg, [cells, across, latest], () => this.shapes(cells, across, latest));
    const states = Object.keys(STATES).filter((state) => cells.some((cell) => cell.state === state));
    const marks = [...states.map((state) => STATES[state]), BEST, ...(this.weights.length ? [WEIGHT] : [])];
    const hasTwins = cells.some(({ rows }) => rows.length > 1);
    fill(this.part("states"), [marks, hasTwins], () => [
      ...marks.map((mark) => make("span", {}, sample(mark), mark.label)),
      hasTwins ? "Identical rows count as one." : "",
    ]);
  }

  shapes(cells, across, latest) {
    const hasLimits = cells.some(({ upper }) => upper > 1);
    const digits = String(cells.at(-1).rows[0] + 1).length;
    const least = Math.max(CELL.least, 7 * digits + 3, hasLimits ? 30 : 0);
    const width = Math.min(CELL.most, Math.max(least, across / cells.length));
    const inALine = Math.floor(across / width + 1e-6);
    const height = CELL.number + CELL.box + CELL.star + (hasLimits ? CELL.limits : 0);
    this.svg.setAttribute("viewBox", `0 0 ${across} ${height * Math.ceil(cells.length / inALine)}`);
    const heaviest = Math.max(1, ...this.weights);
    return cells.map(({ rows, state, lower, upper, weight, isBest }, at) => {
      const [middle, foot, tall] = [width / 2, CELL.number + CELL.box, (CELL.box * (weight ?? 0)) / heaviest];
      const limits = lower === upper ? lower : `${lower}–${upper}`;
      const facts = [STATES[state].label, hasLimits && `runs ${limits}`, weight !== undefined && `weight ${weight}`];
      const place = `translate(${(at % inALine) * width} ${Math.floor(at / inALine) * height})`;
      return make(
        "g",
        { transform: place, "data-state": state, class: rows[0] === latest && "latest" },
        make("title", {}, `Row ${rows.map((row) => row + 1).join(" = ")}: ${facts.filter(Boolean).join(", ")}`),
        make("text", { x: middle, y: CELL.number / 2 }, rows[0] + 1),
        tall > 0 && make("rect", { class: "weight", x: 1, y: foot - tall, width: width - 2, height: tall }),
        make("rect", { class: "cell", x: 1, y: CELL.number, width: width - 2, height: CELL.box, rx: 2 }),
        marker(STATES[state], middle, foot - CELL.box / 2, 5),
        isBest && marker(BEST, middle, foot + CELL.star / 2, 4.2),
        hasLimits && make("text", { x: middle, y: height - CELL.limits / 2 }, limits),
      );
    });
  }

  sentence(steps, cells) {
    const { proof, node } = this;
    if (node < 0) return "";
    const { made, distinct, held, countsDesigns, narrowed } = proof;
    const become = (from, to) => (countsDesigns ? `: ${designsText(from)} become ${designsText(to).replace(/ designs?$/, "")}.` : ".");
    const rows = narrowed[node].length;
    const mirrored = distinct[node] < made[node] ? `Symmetry leaves one of each kind${become(made[node], distinct[node])} ` : "";
    if (!rows) return mirrored || (countsDesigns ? `${designsText(held[node])}.` : "");
    if (steps > rows) return `${mirrored}In subproblem ${node + 1}, tightening settles ${counted(rows, "row")}${become(distinct[node], held[node])}`;
    if (!steps) return `${mirrored}Before tightening${countsDesigns ? `: ${designsText(distinct[node])}` : ""}.`;
    const [row] = narrowed[node][steps - 1];
    const { state, lower, upper } = cells.find((cell) => cell.rows.includes(row));
    const [without, within] = [lower > 1 ? `with fewer than ${lower} runs of` : "without", upper ? `with more than ${upper} of` : "with"];
    const claim = `The bound shows that no design ${state === "raised" ? without : within} row ${row + 1} beats the incumbent`;
    const counts = countsDesigns ? [this.cells(steps - 1), cells].map((each) => logDesigns(each, proof.rows.runs)) : [];
    return claim + become(...counts);
  }
}

/** Counted in whole numbers, a row at a time. */
function logDesigns(cells, runs) {
  const left = cells.reduce((rest, { lower }) => rest - lower, runs);
  let ways = Array.from({ length: left + 1 }, (_, used) => (used ? 0n : 1n));
  for (const { lower, upper } of cells) {
    let window = 0n;
    ways = ways.map((way, used, before) => (window += way - (before[used - (upper - lower) - 1] ?? 0n)));
  }
  const digits = String(ways[left] ?? 0n);
  return Math.log(Number(digits.slice(0, 17))) + Math.max(0, digits.length - 17) * Math.LN10;
}
