// The walk-through: its buttons, and the step on show or, on paper and on request, all of them.

import { offerSaving } from "../saving/menu.js";
import { emphasised, fill, make, onArrows, setText, wantsNoMotion, zoom } from "../shared/dom.js";
import { sample } from "../shared/marks.js";
import { typeset } from "./mathml.js";
import { drawPanel, keyOf, numbersOf } from "./panels.js";
import { flatLine, goingFlat, hadamard, repeats, spectral } from "./steps/bounds.js";
import { ellipses, optimum, rows, whitening } from "./steps/rows.js";

/** By the titles in dopt_core/lessons/walk.py. The chart, which is the first, draws itself. */
export const STEPS = {
  Rows: rows,
  Whiten: whitening,
  Hadamard: hadamard,
  Spectral: spectral,
  "Flat line": flatLine,
  Repeats: repeats,
  "Going flat": goingFlat,
  Optimum: optimum,
  Ellipses: ellipses,
};
const ALL = "all";
const MOTION = { pause: 500, milliseconds: 1800 };

/** With **bold**, and D_α with its index. */
const worded = (text) =>
  emphasised(text.replace(/ ([+≤]) /g, "\u00a0$1\u00a0")).flatMap((part) =>
    typeof part === "string" ? part.split(/_(α)/).map((piece, at) => (at % 2 ? make("sub", {}, piece) : piece)) : part,
  );

/** `said` has `words`, and may have a `note`. */
export function tell(element, said) {
  fill(element, [said.words, said.note], ([words, note]) => [...worded(words), ...(note ? [make("small", {}, note)] : [])]);
}

export class Stepper {
  /** `stage()` gives the Stage, which is told of every choice. */
  constructor(root, stage, signal) {
    Object.assign(this, { root, stage, sections: new Map() });
    this.part = (name) => root.querySelector(`.${name}`);
    this.part("back").onclick = () => this.go(-1);
    this.part("next").onclick = () => this.go(1);
    this.part("all").onclick = () => stage().choose({ step: this.step === ALL ? "1" : ALL });
    onArrows(root, (move) => this.step !== ALL && this.go(move), signal);
    const print = (isOnPaper) => {
      this.isOnPaper = isOnPaper;
      if (this.titles) stage().draw();
    };
    addEventListener("beforeprint", () => print(true), { signal });
    addEventListener("afterprint", () => print(false), { signal });
  }

  go(move) {
    const step = Number(this.step) + move;
    if (this.titles?.[step - 1]) this.stage().choose({ step: String(step) });
  }

  /** Returns what the step on show has to say. */
  show(work, step, verdict) {
    const isNewStep = step !== this.step;
    Object.assign(this, { step, titles: work.steps });
    const showsAll = step === ALL || this.isOnPaper;
    this.root.classList.toggle("listing", Boolean(showsAll));
    this.drawButtons();
    if (isNewStep) this.startMotion();
    const sections = this.titles.map((title, at) => this.section(title, at));
    sections.forEach((section, at) => (section.hidden = !showsAll && at !== step - 1));
    const said = sections.map((section, at) => {
      const scene = section.hidden || !at ? { words: verdict } : STEPS[this.titles[at]](work, showsAll ? 1 : this.progress);
      if (!section.hidden) tell(section.querySelector(".words"), scene);
      if (scene.panels) this.drawScene(section, scene, work);
      return scene;
    });
    return said[step - 1] ?? said[0];
  }

  drawButtons() {
    const { step, titles } = this;
    const button = (title, at) => {
      const attributes = { title, "aria-label": `Step ${at + 1} ${title}`, onclick: () => this.stage().choose({ step: String(at + 1) }) };
      return make("button", attributes, `${at + 1} `, make("span", {}, title));
    };
    fill(this.part("stops"), titles, () => titles.map(button));
    [...this.part("stops").children].forEach((stop, at) => (stop.ariaCurrent = at === step - 1 ? "step" : null));
    // Truly disabled, it would drop the keyboard's focus.
    this.part("back").ariaDisabled = !(step > 1);
    this.part("next").ariaDisabled = !(step < titles.length);
    this.part("all").ariaPressed = step === ALL;
  }

  section(title, at) {
    if (!this.sections.has(title)) {
      const section = at ? this.root.appendChild(this.root.querySelector("template").content.firstElementChild.cloneNode(true)) : this.part("step");
      setText(section.querySelector("h2"), `${at + 1} · ${title}`);
      if (at) this.offerSaving(section, title);
      this.sections.set(title, section);
    }
    return this.sections.get(title);
  }

  offerSaving(section, title) {
    const name = () => `${title} at ${this.stage().setting}`;
    const numbers = () => [["Panel", "Of", "First", "Second"], ...section.scene.panels.flatMap(numbersOf)];
    offerSaving(section.querySelector(".panels"), { name, numbers });
    const latex = () => `\\begin{gathered}\n${section.scene.formula.join(" \\\\\n")}\n\\end{gathered}`;
    offerSaving(section.querySelector(".formula"), { name: () => `Formula: ${name()}`, latex });
  }

  drawScene(section, scene, work) {
    const { panels, formula } = (section.scene = scene);
    section.dataset.panels = panels.length;
    this.drawChoice(section.querySelector(".choice"), scene, work);
    fill(section.querySelector(".lines"), formula, () => formula.map(typeset));
    const figures = [...section.querySelectorAll("figure")];
    figures.forEach((figure, at) => {
      const panel = panels[at];
      figure.hidden = !panel;
      if (!panel) return;
      const entry = (mark) => make("span", {}, sample(mark), ...worded(mark.label));
      fill(figure.firstElementChild, [panel.title, keyOf(panel)], ([title, key]) => [make("b", {}, ...worded(title)), ...key.map(entry)]);
    });
    // Measured together, and once all else has its size.
    const drawings = panels.map((_, at) => figures[at].lastElementChild);
    const sizes = drawings.map((svg) => [svg.clientWidth / zoom(), svg.clientHeight / zoom()]);
    drawings.forEach((svg, at) => {
      if (!sizes[at][0]) return;
      svg.ariaLabel = panels[at].title;
      svg.setAttribute("viewBox", `0 0 ${sizes[at].join(" ")}`);
      svg.replaceChildren(...drawPanel(panels[at], ...sizes[at]));
    });
  }

  drawChoice(bar, { chooses, moves }, work) {
    const offered = chooses && work.extra ? work.free : [];
    const pick = (row) => () => this.stage().choose({ rows: bar.work.toggled(row).map((other) => other + 1).join(",") });
    const again = () => {
      if (this.step === ALL) return this.stage().choose({ step: String(this.titles.indexOf("Whiten") + 1) });
      this.startMotion();
    };
    bar.work = work;
    fill(bar, [offered, moves], () => [
      ...(offered.length ? ["Choose rows"] : []),
      ...offered.map((row) => make("button", { "data-row": row, "aria-label": `Row ${row + 1}`, onclick: pick(row) }, row + 1)),
      ...(moves ? [make("button", { onclick: again }, "Play the whitening")] : []),
    ]);
    for (const button of bar.querySelectorAll("[data-row]")) button.ariaPressed = work.chosen.includes(Number(button.dataset.row));
  }

  startMotion() {
    const moves = STEPS[this.titles[this.step - 1]] === whitening && !wantsNoMotion();
    const start = performance.now() + MOTION.pause;
    const advance = () => {
      const share = Math.min(Math.max((performance.now() - start) / MOTION.milliseconds, 0), 1);
      this.progress = share * share * (3 - 2 * share);
      if (this.stage().stepper !== this) return; // Its page is gone.
      this.stage().draw();
      if (share < 1) this.frame = requestAnimationFrame(advance);
    };
    cancelAnimationFrame(this.frame);
    this.progress = Number(!moves);
    if (moves) this.frame = requestAnimationFrame(advance);
  }
}
