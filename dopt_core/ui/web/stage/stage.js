// Joins the page's two components: the pictures, which bring the values for every stop, and the
// controls, which bring the position that the server knows.

import { Working } from "./algebra.js";
import { drawChart, viewAt } from "./drawing.js";
import { Slider } from "./slider.js";
import { tell } from "./stepper.js";

const OPENING_WALK = { step: "1", rows: "" };

export const hub = {};
addEventListener("doptleaving", () => hub.stage?.sliders.find((slider) => slider.moving)?.release());

/** 1,815 as 1815, and 2.5 × 10⁴⁰ as 2.5e40. */
const asNumeral = (text) => text?.normalize("NFKC").replaceAll(",", "").replace(" × 10", "e").replace("−", "-");

export class Stage {
  constructor(controls) {
    this.controls = controls;
    this.sliders = [];
  }

  /** Streamlit calls with old data too, such as when the theme changes. */
  update({ chart, stepper }, chartData, { at, walk, opening, heard }) {
    const { steps, optima } = chartData;
    Object.assign(this, { chart, stepper, steps, optima, opening: { ...opening, ...OPENING_WALK } });
    const standing = this.position;
    const isNewTable = chartData.id !== this.id;
    if (isNewTable) this.load(chartData);
    if (chartData.optimum) this.table.curves[this.table.optimum] = chartData.optimum;

    const news = JSON.stringify([at, walk, heard]);
    // An answer to an earlier move must not undo a later one.
    const isAhead = this.sliders.some((slider) => slider.moving) || globalThis.doptAddress?.isAheadOf(heard);
    const follows = (isNewTable || news !== this.news) && !isAhead;
    this.news = news;
    for (const slider of this.sliders) {
      const { name, stops } = slider.spec;
      const keeps = !follows && stops.includes(standing[name]);
      slider.show(stops.indexOf(keeps ? standing[name] : at[name]));
    }
    if (follows || !this.walk) this.walk = walk;
    if (follows) this.reported = JSON.stringify(this.state);
    this.draw();
  }

  load({ id, table }) {
    Object.assign(this, { id, table: JSON.parse(table) });
    const specs = JSON.stringify(this.table.sliders);
    if (specs === this.specs) return; // The same sliders stay, with their focus and any drag.
    this.specs = specs;
    this.sliders.forEach((slider) => slider.halt());
    const template = this.controls.querySelector("template").content.firstElementChild;
    this.sliders = this.table.sliders.map((spec) => new Slider(template.cloneNode(true), spec, this));
    this.controls.querySelector(".sliders").replaceChildren(...this.sliders.map((slider) => slider.row));
  }

  get position() {
    return Object.fromEntries(this.sliders.map((slider) => [slider.spec.name, slider.value]));
  }

  get state() {
    return { ...this.position, ...this.walk };
  }

  get frame() {
    return this.table.frames[this.sliders[1 - this.table.along].stop];
  }

  get setting() {
    return Object.entries(this.position).flat().join(" ");
  }

  /** Each labelled curve at every stop of the slider that runs along the chart. */
  numbers() {
    const { sliders, along, curves } = this.table;
    const other = this.sliders[1 - along];
    const series = this.frame.series.filter(({ label }) => label);
    const values = (at) => series.map(({ curve }) => asNumeral(curves[curve].text[at]));
    return [
      [sliders[along].name, other.spec.name, ...series.map(({ label }) => label)],
      ...sliders[along].stops.map((stop, at) => [stop, other.value, ...values(at)]),
    ];
  }

  stopsInView(slider) {
    const isAlong = slider === this.sliders[this.table.along];
    return isAlong ? viewAt(this.frame, slider.stop).last + 1 : slider.spec.stops.length;
  }

  move() {
    this.waiting ??= requestAnimationFrame(() => {
      this.waiting = undefined;
      // The chart may by now belong to the stage of the next page.
      if (this === hub.stage) this.draw();
    });
  }

  /** `change` is a step, or the rows that the student picks, as the link spells them. */
  choose(change) {
    this.walk = { ...this.walk, ...change };
    this.release();
  }

  release() {
    const state = JSON.stringify(this.state);
    this.draw();
    if (state === this.reported) return;
    this.reported = state;
    const changes = Object.entries(this.state).map(([name, value]) => [name, value === this.opening[name] ? null : value]);
    doptAddress.set(this.controls, Object.fromEntries(changes));
  }

  /** `values` are the legend's, by the name of each series. */
  working(values) {
    const { example } = this.table;
    const [size, alpha] = this.sliders;
    const extra = example.extras[size.stop];
    const picks = this.walk.rows.split(",").map((row) => row - 1);
    return Object.assign(new Working(example, alpha.stop, extra, picks), { values, steps: this.steps, optimum: this.optima[extra] });
  }

  draw() {
    const { table, frame } = this;
    const { stop } = this.sliders[table.along];
    const values = Object.fromEntries(frame.series.map(({ name, curve }) => [name, table.curves[curve].text[stop]]));
    const verdict = table.sentences[frame.verdicts[stop]].replace(/\{(\w+)\}/g, (_, name) => values[name]);
    const said = this.stepper.show(this.working(values), this.walk.step, verdict);
    if (this.chart.closest("[hidden]") === null) drawChart(this.chart, table, frame, stop);
    const box = this.controls.querySelector(".verdict");
    // A screen reader waits for the sweep or the drag to end.
    box.ariaBusy = this.sliders.some((slider) => slider.moving);
    box.dataset.step = this.walk.step;
    tell(box, said);
  }
}

export function join(part, root, data) {
  hub[part] = { root, data };
  const { chart, controls, stage } = hub;
  if (chart && chart.data.id === controls?.data.id) stage.update(chart.root, chart.data, controls.data);
}
