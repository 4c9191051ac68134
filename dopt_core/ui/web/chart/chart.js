// One chart by itself.

import { Plot } from "../shared/plot.js";

export const styles = [];

export default class {
  constructor(root, { data, signal }) {
    this.element = root.querySelector(".plotted");
    this.plot = new Plot(this.element, signal, { still: data.still });
  }

  show({ figure, name }) {
    const { height, xaxis, yaxis } = figure.layout;
    this.element.ariaLabel = name;
    this.element.style.height = `${height / 16}rem`;
    this.plot.show(figure, JSON.stringify([xaxis, yaxis]));
  }
}
