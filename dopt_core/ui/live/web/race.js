// The charts and the table of a race.

import { Chart } from "./chart.js";
import { element, fill, setText } from "./dom.js";

export class View {
  constructor(root, config) {
    this.root = root;
    this.effort = new Chart(root.querySelector(".live-effort"), config);
    this.gaps = new Chart(root.querySelector(".live-gaps"), config);
  }

  show({ run, notice, effort, gaps, headings, rows }) {
    setText(this.root.querySelector(".live-notice"), notice);
    this.effort.show(effort, run);
    this.gaps.show(gaps, run);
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
    this.effort.close();
    this.gaps.close();
  }
}

function cells(tag, texts) {
  return texts.map((text) => element(tag, text));
}
