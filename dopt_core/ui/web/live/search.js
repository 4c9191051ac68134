// The counters, the tree and the charts of one search.

import { fill, make, setText } from "../shared/dom.js";
import { sample } from "../shared/marks.js";
import { Plot } from "../shared/plot.js";
import { Projector } from "./projector.js";
import { Replay } from "./replay.js";
import { fitTree, treeNumbers } from "./tree.js";

export const styles = ["live.css", "charts.css", "projector.css"];

// Here Streamlit puts the search under the inputs, where a new tree would grow unseen.
const STACKED = "(max-width: 640px)";

export default class {
  constructor(root, server) {
    const { signal } = server;
    root.classList.add("live");
    signal.addEventListener("abort", () => this.replay.halt());
    Object.assign(this, { root, server, choices: {}, tree: {} });
    this.part = (name) => root.querySelector(`.live-${name}`);
    const legend = (marks) => marks.map((mark) => ({ ...mark, label: `${mark.label} ${mark.count}` }));
    this.charts = {
      tree: new Plot(this.part("tree"), signal, {
        adapt: (figure) => fitTree(figure, this.replay.moment),
        onClick: ({ customdata }) => this.toggle(customdata),
        about: {
          legend: () => legend([...this.content.legend, ...this.content.collapsed]),
          numbers: () => treeNumbers(this.charts.tree.figure),
        },
      }),
      fathoming: new Plot(this.part("fathoming"), signal, {
        about: { legend: () => legend(this.content.legend.filter(({ count }) => count)) },
      }),
      convergence: new Plot(this.part("convergence"), signal),
    };
    this.replay = new Replay(
      this.part("replay"),
      () => this.charts.tree.redraw(),
      (subproblem) => this.select(subproblem),
    );
    this.projector = new Projector(root, this.part("projector"), signal);
    for (const button of root.querySelectorAll("button[name]")) {
      button.onclick = () => this.choose({ [button.name]: button.value });
    }
    this.part("number").onchange = ({ target }) => this.select(target.valueAsNumber || null);
  }

  show(content) {
    const isNewRun = this.content && content.run !== this.content.run;
    this.content = content;
    this.root.dataset.state = content.status.state;
    setText(this.part("status"), content.status.text);
    this.showCounters(content.counters);
    setText(this.part("quantity"), content.quantity);
    const pictures = this.part("pictures");
    const isStarting = ["running", "paused", "compiling"].includes(content.status.state);
    pictures.hidden = !content.run && (pictures.hidden || !isStarting);
    pictures.inert = !content.run;
    this.part("intro").hidden = !pictures.hidden;
    if (!content.run) return;
    if (isNewRun && matchMedia(STACKED).matches) this.root.closest(".st-key-live-stage").scrollIntoView();

    this.choices = { layout: content.layout, chart: content.chart, ...this.choices };
    for (const button of this.root.querySelectorAll("button[name]")) {
      button.ariaPressed = content[button.name] === button.value;
    }
    this.replay.offer(content.replayable, content.drawn, content.run);
    this.showLegend("legend", content.legend);
    this.showLegend("collapsed", content.collapsed);
    this.showFacts("meanings", content.legend.map(({ label, meaning }) => [label, meaning]));
    setText(this.part("observation"), content.observation);
    this.showTree(content);
    this.showNode(content.node, content.drawn);
    this.charts.fathoming.show(content.fathoming, content.run + content.chart);
    this.charts.convergence.show(content.convergence, content.run);
  }

  showCounters(counters) {
    const list = this.part("counters");
    fill(list, counters.map(({ label }) => label), () =>
      counters.map(({ label, meaning }) => make("div", { title: meaning }, make("dt", {}, label), make("dd"))),
    );
    list.querySelectorAll("dd").forEach((cell, at) => setText(cell, counters[at].value));
  }

  showLegend(name, legend) {
    const list = this.part(name);
    fill(list, legend.map(({ label }) => label), () =>
      legend.map(({ label, meaning, link, ...mark }) => {
        // In this tab, a link would start a new session, without the search or the inputs.
        const name = link ? make("a", { href: link, target: "_blank", rel: "noopener" }, label) : label;
        return make("span", { title: meaning }, sample(mark), name, " ", make("b"));
      }),
    );
    list.querySelectorAll("b").forEach((cell, at) => setText(cell, legend[at].count));
  }

  showTree({ tree, overlay, run, layout }) {
    if (tree.version !== this.tree.version) {
      // The server sends each version once, and an update can be overtaken by the next.
      if (tree.traces === null) return this.server.trigger("missing", true);
      this.tree = { version: tree.version, traces: JSON.parse(tree.traces) };
    }
    const figure = { data: [...this.tree.traces, ...overlay.data], layout: overlay.layout };
    this.charts.tree.show(figure, run + layout);
  }

  showNode(node, drawn) {
    const number = this.part("number");
    number.max = drawn;
    if (document.activeElement !== number) number.value = node.number;
    this.part("node").style.borderColor = node.colour;
    setText(this.part("origin"), node.origin);
    setText(this.part("sentence"), node.sentence.replaceAll(" × ", "\u00a0×\u00a0"));
    Object.assign(this.part("why"), { href: node.link, hidden: !node.link });
    this.showFacts("story", node.facts);
  }

  showFacts(name, facts) {
    fill(this.part(name), facts, () =>
      facts.map(([term, value]) => make("div", {}, make("dt", {}, term), make("dd", {}, value))),
    );
  }

  toggle(subproblem) {
    const { run, subproblem: before } = this.choices;
    this.select(run === this.content.run && before === subproblem ? null : subproblem);
  }

  select(subproblem) {
    this.choose({ run: this.content.run, subproblem });
  }

  choose(change) {
    this.choices = { ...this.choices, ...change };
    this.server.report("choices", this.choices);
  }
}
