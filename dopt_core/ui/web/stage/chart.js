// The chart of an example page. stage.js draws it.

import { onResize } from "../shared/dom.js";
import { hub, join } from "./stage.js";

export const styles = ["stage.css"];

export default class {
  constructor(root, { signal }) {
    this.root = root.querySelector(".chart");
    onResize(this.root, () => hub.stage?.table && hub.stage.move(), signal);
  }

  show(data) {
    join("chart", this.root, data);
  }
}
