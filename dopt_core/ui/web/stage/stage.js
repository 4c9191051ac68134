// Joins the page's two components: the chart, which brings the values for every stop, and the
// controls, which bring the position that the server knows.

import { emphasised } from "../shared/dom.js";
import { drawChart, viewAt } from "./drawing.js";
import { Slider } from "./slider.js";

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
  update(chart, chartData, { at, opening, heard }) {
    Object.assign(this, { chart, opening });
    const standing = this.position;
    const isNewTable = chartData.id !== this.id;
    if (isNewTable) this.load(chartData);
    if (chartData.optimum) this.table.curves[this.table.optimum] = chartData.optimum;

    const news = JSON.stringify([at, heard]);
    // An answer to an earlier move must not undo a later one.
    const isAhead = this.sliders.some((slider) => slider.moving) || globalThis.doptAddress?.isAheadOf(heard);
    const follows = (isNewTable || news !== this.news) && !isAhead;
    this.news = news;
    for (const slider of this.sliders) {
      const { name, stops } = slider.spec;
      const keeps = !follows && stops.includes(standing[name]);
      slider.show(stops.indexOf(keeps ? standing[name] : at[name]));
    }
    if (follows) this.reported = JSON.stringify(this.position);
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

  release() {
    const position = JSON.stringify(this.position);
    this.draw();
    if (position === this.reported) return;
    this.reported = position;
    const changes = Object.entries(this.position).map(([name, value]) => [name, value === this.opening[name] ? null : value]);
    doptAddress.set(this.controls, Object.fromEntries(changes));
  }

  draw() {
    const { table, frame } = this;
    const { stop } = this.sliders[table.along];
    drawChart(this.chart, table, frame, stop);
    const valueOf = (name) => table.curves[frame.series.find((series) => series.name === name).curve].text[stop];
    const sentence = table.sentences[frame.verdicts[stop]].replace(/\{(\w+)\}/g, (_, name) => valueOf(name));
    const verdict = this.controls.querySelector(".verdict");
    // A screen reader waits for the sweep or the drag to end.
    verdict.ariaBusy = this.sliders.some((slider) => slider.moving);
    if (sentence === this.sentence) return;
    this.sentence = sentence;
    verdict.replaceChildren(...emphasised(sentence));
  }
}

export function join(part, root, data) {
  hub[part] = { root, data };
  const { chart, controls, stage } = hub;
  if (chart && chart.data.id === controls?.data.id) stage.update(chart.root, chart.data, controls.data);
}
