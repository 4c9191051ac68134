// The charts and the table of a race.

import { fill, make, setText } from "../shared/dom.js";
import { Plot } from "../shared/plot.js";

export const styles = ["live.css", "race.css"];

export default class {
  constructor(root, { signal }) {
    this.root = root;
    root.classList.add("live");
    this.calls = new Plot(root.querySelector(".live-calls"), signal, { still: true });
    this.seconds = new Plot(root.querySelector(".live-seconds"), signal, { still: true });
  }

  show({ notice, calls, seconds, headings, rows }) {
    setText(this.root.querySelector(".live-notice"), notice);
    this.calls.show(calls, "race");
    this.seconds.show(seconds, "race");
    fill(this.root.querySelector("thead tr"), headings, () => cells("th", headings));
    fill(this.root.querySelector("tbody"), rows, () =>
      rows.map((texts) => make("tr", {}, ...cells("td", texts))),
    );
  }
}

function cells(tag, texts) {
  return texts.map((text) => make(tag, {}, text));
}
