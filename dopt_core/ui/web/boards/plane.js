// Numbered rows in the plane, with an ellipse about the origin.

import { make } from "../shared/dom.js";
import { ELLIPSES } from "../shared/marks.js";

export class Plane {
  // The picture is `size` units across and down, and shows `reach` on either side of the origin.
  constructor(points, { size: [width, height], reach, radius, label, ellipse = "reach" }) {
    this.unit = width / 2 / reach;
    const [right, bottom] = [width / 2, height / 2];
    const grid = [];
    for (let tick = -Math.floor(reach); tick <= reach; tick++) {
      const [at, kind] = [tick * this.unit, tick ? "grid" : "grid zero"];
      grid.push(make("line", { class: kind, x1: at, x2: at, y1: -bottom, y2: bottom }));
      grid.push(make("line", { class: kind, y1: at, y2: at, x1: -right, x2: right }));
    }
    const letters = { class: "axis", style: `font-size: ${1.25 * radius}px` };
    grid.push(make("text", { ...letters, x: right - 0.8 * radius, y: 0.8 * radius }, "x₁"));
    grid.push(make("text", { ...letters, x: -radius, y: 0.7 * radius - bottom }, "x₂"));
    const { colour, dashes = "none" } = ELLIPSES[ellipse];
    this.ellipse = make("circle", { class: "ellipse", r: 1, style: `color: ${colour}; stroke-dasharray: ${dashes}` });
    this.marks = points.map(([x, y], row) => {
      // Equal rows stand side by side, so that each can be seen and picked.
      const twins = points.flatMap(([u, v], other) => (u === x && v === y ? [other] : []));
      const nudge = radius * (2 * twins.indexOf(row) - twins.length + 1);
      return make(
        "g",
        { class: "point", transform: `translate(${x * this.unit + nudge} ${-y * this.unit})` },
        make("title", {}, `Row ${row + 1}: (${x}, ${y})`),
        make("circle", { class: "halo", r: 1.5 * radius }),
        make("circle", { class: "dot", r: radius }),
        make("text", { style: `font-size: ${1.25 * radius}px` }, row + 1),
        make("path", { class: "strike", d: `M${-radius} ${radius}L${radius} ${-radius}` }),
      );
    });
    const viewBox = `${-right} ${-bottom} ${width} ${height}`;
    const attributes = { class: "plane", viewBox, role: "img", "aria-label": label };
    this.element = make("svg", attributes, ...grid, this.ellipse, ...this.marks);
  }

  // The points with x D⁻¹ xᵀ = level, where D = [[a, b], [b, c]]. None without a D.
  drawEllipse(information, level = 1) {
    this.ellipse.style.visibility = information ? "" : "hidden";
    if (!information) return;
    const [a, b, c] = information.map((entry) => entry * level * this.unit ** 2);
    const root = Math.sqrt(a);
    const cholesky = [root, -b / root, 0, -Math.sqrt(c - (b * b) / a)];
    this.ellipse.style.transform = `matrix(${cholesky}, 0, 0)`;
  }

  // `kinds` maps each class to the rows that have it.
  classify(kinds) {
    for (const [kind, rows] of Object.entries(kinds)) {
      this.marks.forEach((mark, row) => mark.classList.toggle(kind, rows.includes(row)));
    }
  }

  // A disc's area is its row's weight. The dot covers its middle, so that does not count.
  drawWeights(weights, area) {
    this.marks.forEach((mark, row) => {
      const dot = mark.querySelector(".dot").getAttribute("r");
      mark.querySelector(".halo").setAttribute("r", Math.sqrt(dot ** 2 + area * weights[row]));
      mark.classList.toggle("weighted", weights[row] > 0);
    });
  }
}

export const reachOf = (points) => Math.max(...points.flat().map(Math.abs));
