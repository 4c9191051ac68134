// The sliders of an example page, and the words of its step.

import { Stage, hub, join } from "./stage.js";

export default class {
  constructor(root) {
    this.root = root.querySelector(".controls");
  }

  show(data) {
    if (this.root !== hub.controls?.root) hub.stage = new Stage(this.root);
    join("controls", this.root, data);
  }
}
