// A still picture: the relaxation's weights, beside two bounds and the optimum.

import { rowMark } from "../shared/marks.js";
import { Board, meter } from "./board.js";
import { Plane, reachOf } from "./plane.js";

export const styles = ["board.css", "duel.css"];

export default class extends Board {
  constructor(root) {
    super(root, {
      name: () => this.data.figures.map(({ label }) => label).join(", "),
      legend: () => [rowMark("Forced", "forced"), rowMark("The relaxation's weight", "relaxation")],
      numbers: () => [["Figure", "Value"], ...this.data.figures.map(({ label, value }) => [label, value])],
    });
  }

  update({ points, forced, weights, figures }) {
    const look = { size: [200, 200], reach: reachOf(points) + 0.7, radius: 11 };
    const plane = new Plane(points, { ...look, label: "The rows, and the relaxation's weights" });
    plane.drawEllipse(null);
    plane.drawWeights(weights, 260);
    plane.classify({ forced });
    const most = Math.max(...figures.map((figure) => figure.value));
    this.root.replaceChildren(plane.element, meter(figures, most), this.find(".save"));
  }
}
