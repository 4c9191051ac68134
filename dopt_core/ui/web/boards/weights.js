// Fractional weights under the hand. The server hears of them only when they are let go.

import { make, wantsNoMotion } from "../shared/dom.js";
import { ELLIPSES, rowMark } from "../shared/marks.js";
import { rowsInWords } from "../shared/words.js";
import { Board, meter, say } from "./board.js";
import { Plane, reachOf } from "./plane.js";
import { AT_LIMIT, fillLargestFirst, informationOf, reweigh, tangent } from "./relaxation.js";

export const styles = ["board.css", "weights.css"];

// A hand can bring the bound within this share of the value, and that counts as meeting it.
const MET = 0.01;
const EXACT = 1e-6;
const PIXELS_FOR_A_RUN = 110;
const GLIDE_MS = 900;
const SETTLE_MS = 250;

const WEIGHT = rowMark("The area round a row is its weight", "relaxation");

const shown = (value) => (Number.isFinite(value) ? value.toFixed(value < 1e4 ? 1 : 0) : "∞");
const rowsWhere = (values, test) => [...values.keys()].filter((row) => test(values[row], row));

export default class extends Board {
  constructor(root, { data: { points }, signal }) {
    super(root, {
      name: () => `Weights for the bound ${this.find(".figure b").textContent}`,
      legend: () => [ELLIPSES.cover, WEIGHT],
      numbers: () => [
        ["Row", "Weight", this.find(".heads .third").textContent],
        ...this.lines.map((line, row) => [row + 1, this.weights[row], line.querySelector(".third").textContent]),
      ],
    });
    const look = { size: [460, 400], reach: 1.25 * reachOf(points), radius: 16 };
    const label = "The rows in the plane. Drag one up for more weight, or down for less.";
    this.plane = new Plane(points, { ...look, label, ellipse: "cover" });
    this.find(".picture").prepend(this.plane.element);
    this.plane.marks.forEach((mark, row) => this.makeDraggable(mark, row));
    this.lines = points.map((_, row) => this.find(".rows").appendChild(this.sliderLine(row)));
    for (const name of ["best", "even"]) this.find(`.${name}`).onclick = () => this.glideTo(name);
    addEventListener("doptleaving", () => this.isMoving && this.settle(), { signal });
  }

  goOn() {
    this.interrupt();
    super.goOn({ [this.data.parameter]: null });
  }

  update({ weights, cap, part, nextPart }) {
    if (part === this.part && this.isMoving) return;
    this.interrupt();
    this.root.dataset.part = this.part = part;
    this.isMoving = false;
    this.before = null;
    for (const line of this.lines) line.querySelector("input").max = cap;
    this.find(".onward").hidden = !nextPart;
    this.find(".onward").textContent = `Next: ${nextPart} →`;
    this.find(".third").textContent = part === "tighten" ? "bound if switched" : "variance g";
    this.draw(weights);
  }

  sliderLine(row) {
    const slider = make("input", {
      type: "range",
      min: 0,
      step: 0.01,
      "aria-label": `Weight of row ${row + 1}`,
      oninput: () => this.move(row, slider.valueAsNumber),
      onchange: () => this.release(),
      // A slider that comes back to where it began reports no change.
      onpointerup: () => this.release(),
    });
    const track = make("div", { class: "track" }, make("i", { class: "bar" }));
    track.append(make("i", { class: "line" }));
    const [weight, third] = ["weight", "third"].map((name) => make("span", { class: name }));
    return make("div", { class: "slider" }, make("b", {}, row + 1), slider, weight, track, third);
  }

  makeDraggable(mark, row) {
    mark.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
    mark.onpointerdown = (down) => {
      mark.setPointerCapture(down.pointerId);
      mark.classList.add("held");
      const start = this.weights[row];
      mark.onpointermove = ({ clientY }) =>
        this.move(row, start + (down.clientY - clientY) / PIXELS_FOR_A_RUN);
    };
    mark.onlostpointercapture = () => {
      mark.onpointermove = null;
      mark.classList.remove("held");
      this.release();
    };
  }

  interrupt() {
    clearTimeout(this.settling);
    cancelAnimationFrame(this.gliding);
  }

  // Measured from where the drag began, so that dragging back restores the other weights.
  move(row, weight) {
    this.interrupt();
    this.isMoving = true;
    this.before ??= this.weights;
    this.draw(reweigh(this.before, row, weight, this.data.cap));
  }

  // An arrow key that is held down lets go many times a second.
  release() {
    if (!this.before) return;
    this.before = null;
    this.settling = setTimeout(() => this.settle(), SETTLE_MS);
  }

  settle(state = this.weights.map((weight) => Number(weight.toFixed(3))).join(",")) {
    this.interrupt();
    this.isMoving = false;
    this.tell(state);
  }

  glideTo(name) {
    this.interrupt();
    this.isMoving = true;
    const [from, to, began] = [this.weights, this.data.named[name], performance.now()];
    const isStill = wantsNoMotion();
    const frame = () => {
      const left = isStill ? 0 : Math.max(1 - (performance.now() - began) / GLIDE_MS, 0) ** 2;
      this.draw(to.map((weight, row) => weight + left * (from[row] - weight)));
      if (left > 0) this.gliding = requestAnimationFrame(frame);
      else this.settle(name);
    };
    frame();
  }

  draw(weights) {
    this.weights = weights;
    const { points, cap, runs, part, incumbent } = this.data;
    const at = tangent(points, weights, cap, runs);
    const rounded = fillLargestFirst(weights, 1, runs);
    const design = { rows: rowsWhere(rounded, Boolean), det: informationOf(points, rounded).det };
    const settled = part === "tighten" && at ? settledRows(at, incumbent.value) : {};
    const { dropped = [], taken = [] } = settled;
    this.plane.drawWeights(weights, 850);
    this.plane.drawEllipse(at?.information, at?.threshold);
    this.plane.classify({ dropped, taken, ringed: part === "round" ? design.rows : [] });
    this.lines.forEach((line, row) => {
      line.classList.toggle("dropped", dropped.includes(row));
      this.drawLine(line, row, at);
    });
    this.drawFigures(at, design);
    const comment = COMMENTS[at ? part : "singular"]({ ...at, weights, design, settled, incumbent });
    say(this.find(".comment"), ...comment);
  }

  drawLine(line, row, at) {
    const { part, incumbent } = this.data;
    const weight = this.weights[row];
    line.querySelector("input").value = weight;
    line.style.setProperty("--share", weight / this.data.cap);
    line.querySelector(".weight").textContent = weight.toFixed(2);
    line.classList.toggle("filled", at?.fill[row] > 0);
    const [value, level, most] =
      part === "tighten"
        ? [at?.ifMoved[row], incumbent.value, 1.4 * incumbent.value]
        : [at?.variances[row], at?.threshold, Math.max(1, ...(at?.variances ?? []))];
    const share = (amount = 0) => `${100 * Math.min(amount / most, 1)}%`;
    line.querySelector(".bar").style.width = share(value);
    line.querySelector(".line").style.left = share(level);
    line.querySelector(".third").textContent =
      at && (part === "tighten" || value >= 100 ? shown(value) : value.toFixed(3));
  }

  drawFigures(at, design) {
    const { part, incumbent, points, named, runs } = this.data;
    const figures = [
      ["relaxation", "Bound", at?.bound ?? Infinity],
      ["candidate", "Value, det D(w)", at?.det ?? 0],
      part === "round" && ["incumbent", "Rounded design", design.det],
      part === "tighten" && ["incumbent", "Incumbent", incumbent.value],
    ]
      .filter(Boolean)
      .map(([mark, label, value]) => ({ mark, label, value, text: shown(value) }));
    const most = 1.5 * informationOf(points, named.best).det;
    this.find(".figures").replaceChildren(meter(figures, most));
    const logs = at && [at.det, at.bound].map((det) => Math.log(det).toFixed(3));
    const meaning = part === "free" ? `${runs} × the largest g` : `the ${runs} largest g, added`;
    this.find(".formula").textContent = at
      ? `T = ${meaning} = ${at.total.toFixed(3)}\nlog bound = log det + m log(T/m)\n` +
        `${logs[1]} = ${logs[0]} + 2 log(${at.total.toFixed(3)} / 2)`
      : "D(w) has no inverse,\nso there is no g\nand no T.";
  }
}

// Rows that no better design can switch: it leaves the first out, and takes the second.
function settledRows({ ifMoved, fill }, incumbent) {
  const where = (count) => rowsWhere(ifMoved, (bound, row) => bound < incumbent && fill[row] === count);
  return { dropped: where(0), taken: where(1) };
}

function meeting({ bound, det }) {
  const gap = bound / det - 1;
  if (gap > MET) return null;
  const within = gap < EXACT ? "" : ` to within ${(Math.ceil(1e3 * gap) / 10).toFixed(1)}%`;
  return `**The bound meets the value${within}.**`;
}

function advice({ variances, weights }, cap) {
  const byVariance = [...variances.keys()].sort((i, j) => variances[j] - variances[i]);
  const taker = byVariance.find((row) => weights[row] < cap - AT_LIMIT);
  const giver = byVariance.findLast((row) => weights[row] > AT_LIMIT);
  return `Drag **row ${giver + 1} down**, where g is low, or **row ${taker + 1} up**.`;
}

// Each gives a sentence and its tone.
const COMMENTS = {
  singular: () => [
    "All the weight lies on one line through the origin, so one direction is not measured. The " +
      "value is 0, and the bound says nothing.",
    "wrong",
  ],
  free(state) {
    const met = meeting(state);
    if (!met) {
      const lead = "The ellipse passes through the largest variance g.";
      return [`${lead} Shrink it until the bound meets the value. ${advice(state, Infinity)}`];
    }
    const theorem =
      "The ellipse holds every point, and touches those that carry weight. No weights can do " +
      "better, and only the best look like this. That is the **equivalence theorem**.";
    return [`${met} ${theorem}`, "won"];
  },
  capped(state) {
    const met = meeting(state);
    if (!met) {
      const lead = "As in the paper, no row may now be used twice. The ellipse passes through the";
      return [`${lead} last g that counts in T. ${advice(state, 1)}`];
    }
    const picture =
      "Now only **fractional** weights have to touch the ellipse. A **full** one lies on or " +
      "outside it: it would take more if it could. An empty one lies on or inside.";
    return [`${met} ${picture}`, "won"];
  },
  round({ design, bound }) {
    const floor = (Math.floor(1e3 * Math.sqrt(design.det / bound)) / 10).toFixed(1);
    return [
      `Runs come whole, so keep the heaviest: ${rowsInWords(design.rows)} give ` +
        `**${shown(design.det)}**. No design beats ${shown(bound)}, so this one is at least ` +
        `**${floor}% D-efficient**, with no search at all.`,
    ];
  },
  tighten({ settled: { dropped, taken }, incumbent }) {
    const lead =
      "Switch a row: take one that T skips, or drop one that it counts. The farther it is from " +
      "the ellipse, the more the bound falls.";
    const findings = [
      dropped.length && `**${rowsInWords(dropped)} can be removed**`,
      taken.length && `**${rowsInWords(taken)} must be taken**`,
    ].filter(Boolean);
    if (!findings.length) {
      return [`${lead} Here none falls below the incumbent. **Better weights would remove rows.**`];
    }
    return [`${lead} To beat ${shown(incumbent.value)}, ${findings.join(", and ")}.`, "won"];
  },
};
