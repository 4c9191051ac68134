// The sliders and the verdict of an example page.

import { Stage, hub, join } from "./stage.js";

export const styles = ["stage.css"];

export default class {
  constructor(root) {
    this.root = root.querySelector(".controls");
  }

  show(data) {
    if (this.root !== hub.controls?.root) hub.stage = new Stage(this.root);
    join("controls", this.root, data);
  }
}
