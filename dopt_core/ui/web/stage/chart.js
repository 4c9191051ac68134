// The chart of an example page. stage.js draws it.

import { offerSaving } from "../saving/menu.js";
import { onResize } from "../shared/dom.js";
import { hub, join } from "./stage.js";

export const styles = ["stage.css"];

export default class {
  constructor(root, { signal }) {
    this.root = root.querySelector(".chart");
    onResize(this.root, () => hub.stage?.table && hub.stage.move(), signal);
    offerSaving(this.root, { name: () => `Bounds at ${hub.stage.setting}`, numbers: () => hub.stage.numbers() });
  }

  show(data) {
    join("chart", this.root, data);
  }
}
