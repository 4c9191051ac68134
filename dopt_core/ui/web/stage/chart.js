// The pictures of an example page: its chart, and then its steps. stage.js draws them.

import { offerSaving } from "../saving/menu.js";
import { onResize } from "../shared/dom.js";
import { hub, join } from "./stage.js";
import { Stepper } from "./stepper.js";

export const styles = ["pictures.css", "formula.css"];

export default class {
  constructor(root, { signal }) {
    this.chart = root.querySelector(".chart");
    this.stepper = new Stepper(root.querySelector(".walk"), () => hub.stage, signal);
    onResize(root, () => hub.stage?.table && hub.stage.move(), signal);
    offerSaving(this.chart, { name: () => `Bounds at ${hub.stage.setting}`, numbers: () => hub.stage.numbers() });
  }

  show(data) {
    join("chart", this, data);
  }
}
