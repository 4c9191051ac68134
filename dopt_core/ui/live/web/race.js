// The charts and the table of a race.

import { Chart } from "./chart.js";
import { element, fill, setText } from "./dom.js";

export class View {
  constructor(root, config) {
    this.root = root;
    const still = { ...config, staticPlot: true };
    this.calls = new Chart(root.querySelector(".live-calls"), still);
    this.seconds = new Chart(root.querySelector(".live-seconds"), still);
  }

  show({ notice, calls, seconds, headings, rows }) {
    setText(this.root.querySelector(".live-notice"), notice);
    this.calls.show(calls, "race");
    this.seconds.show(seconds, "race");
    fill(this.root.querySelector("thead tr"), headings, () => cells("th", headings));
    fill(this.root.querySelector("tbody"), rows, () =>
      rows.map((texts) => {
        const row = element("tr");
        row.append(...cells("td", texts));
        return row;
      }),
    );
  }

  close() {
    this.calls.close();
    this.seconds.close();
  }
}

function cells(tag, texts) {
  return texts.map((text) => element(tag, text));
}
