// The counters, the tree and the charts of one search.

import { Chart } from "./chart.js";
import { element, fill, setText } from "./dom.js";
import { Projector } from "./projector.js";
import { Replay } from "./replay.js";
import { fitTree } from "./tree.js";

// Here Streamlit puts the search under the inputs, where a new tree would grow unseen.
const STACKED = "(max-width: 640px)";

export class View {
  constructor(root, config, server) {
    Object.assign(this, { root, server, choices: {}, tree: {} });
    this.part = (name) => root.querySelector(`.live-${name}`);
    this.charts = {
      tree: new Chart(this.part("tree"), config, {
        adapt: (figure) => fitTree(figure, this.replay.moment),
        onClick: ({ customdata }) => this.toggle(customdata),
      }),
      fathoming: new Chart(this.part("fathoming"), config),
      convergence: new Chart(this.part("convergence"), config),
    };
    this.replay = new Replay(
      this.part("replay"),
      () => this.charts.tree.redraw(),
      (subproblem) => this.select(subproblem),
    );
    this.projector = new Projector(root, this.part("projector"));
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

  close() {
    this.replay.halt();
    this.projector.close();
    for (const chart of Object.values(this.charts)) chart.close();
  }

  showCounters(counters) {
    const list = this.part("counters");
    fill(list, counters.map(({ label }) => label), () =>
      counters.map(({ label, meaning }) => {
        const counter = element("div", "", { title: meaning });
        counter.append(element("dt", label), element("dd"));
        return counter;
      }),
    );
    list.querySelectorAll("dd").forEach((cell, at) => setText(cell, counters[at].value));
  }

  showLegend(name, legend) {
    const list = this.part(name);
    fill(list, legend.map(({ label }) => label), () =>
      legend.map(({ label, colour, symbol, meaning, link }) => {
        const entry = element("span", "", { className: `live-symbol-${symbol}`, title: meaning });
        // In this tab, a link would start a new session, without the search or the inputs.
        entry.append(link ? element("a", label, { href: link, target: "_blank", rel: "noopener" }) : label, " ");
        entry.style.setProperty("--colour", colour);
        entry.append(element("b"));
        return entry;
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
      facts.map(([term, value]) => {
        const fact = element("div");
        fact.append(element("dt", term), element("dd", value));
        return fact;
      }),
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
    this.server.setState("choices", this.choices);
  }
}
