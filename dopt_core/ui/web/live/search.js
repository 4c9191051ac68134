// The counters, the pictures and the story of one search, all at one moment.

import { fill, grouped, make, setText } from "../shared/dom.js";
import { sample } from "../shared/marks.js";
import { Plot } from "../shared/plot.js";
import { Designs } from "./designs.js";
import { chosenPath, collapsedBars } from "./extras.js";
import { ACTIVE, BRANCHED, Proof, Scene } from "./proof.js";
import { Replay, unpackRecord } from "./replay.js";
import { convergenceAt, fathomingAt } from "./rewind.js";
import { Rows } from "./rows.js";
import { fitTree } from "./tree.js";

export const styles = ["live.css", "charts.css", "shapes.css", "presenting.css"];

// Here Streamlit puts the search under the inputs, where a new tree would grow unseen.
const STACKED = "(max-width: 640px)";
const BEFORE_THE_ROOT = { origin: "", sentence: "No subproblem has been bounded yet.", facts: [], weights: [], summary: "" };

export default class {
  choices = {};
  tree = {};

  constructor(root, server) {
    const { signal } = server;
    root.classList.add("live");
    Object.assign(this, { root, server });
    this.part = (name) => root.querySelector(`.live-${name}`);
    const name = (what) => `${what} at subproblem ${this.subproblems}`;
    const named = (part, about) => ({ about: { name: () => name(this.part(part).ariaLabel), ...about } });
    const legend = (marks) => marks.map((mark) => ({ ...mark, label: `${mark.label} ${mark.count}` }));
    this.charts = {
      tree: new Plot(this.part("tree"), signal, {
        adapt: (figure) => fitTree(figure, this.scene.moment, (screen) => this.extras(screen)),
        onClick: ({ customdata }) => this.select(this.picked === customdata - 1 ? undefined : customdata - 1),
        ...named("tree", { legend: () => legend(this.legend), numbers: () => this.scene.numbers() }),
      }),
      fathoming: new Plot(
        this.part("fathoming"),
        signal,
        named("fathoming", { legend: () => legend(this.legend.filter(({ count }) => count)) }),
      ),
      convergence: new Plot(this.part("convergence"), signal, named("convergence")),
    };
    this.designs = new Designs(this.part("proof"), signal, { name, onChoose: (node) => this.select(node) });
    this.rows = new Rows(this.part("rows"), signal, name);
    this.replay = new Replay(this.part("replay"), signal, () => {
      this.picked = undefined;
      this.drawSoon();
    });
    for (const button of root.querySelectorAll("button[name]")) {
      button.onclick = () => this.choose({ [button.name]: button.value });
    }
    this.part("number").onchange = ({ target }) => this.select(target.value ? Math.round(target.value) - 1 : undefined);
  }

  show(content) {
    const isNewRun = content.run !== this.content?.run;
    const followsAnother = isNewRun && this.content;
    this.content = content;
    if (isNewRun) this.forget();
    this.root.dataset.state = content.status.state;
    setText(this.part("quantity"), content.quantity);
    const pictures = this.part("pictures");
    const isStarting = ["running", "paused", "compiling"].includes(content.status.state);
    pictures.hidden = !content.run && (pictures.hidden || !isStarting);
    pictures.inert = !content.run;
    this.part("intro").hidden = !pictures.hidden;
    this.part("invitation").hidden = isStarting;
    this.part("waiting").hidden = content.status.state !== "compiling";
    if (content.run) {
      if (followsAnother && matchMedia(STACKED).matches) this.root.closest(".st-key-live-stage").scrollIntoView();
      this.choices = { layout: content.layout, chart: content.chart, ...this.choices };
      this.receive(content);
    }
    this.draw();
  }

  forget() {
    this.picked = this.record = this.unpacking = undefined;
    this.replay.offer();
  }

  /** The server sends the large parts once, and an update can be overtaken by the next. */
  receive({ tree, record, replayable, drawn, run }) {
    if (tree.version !== this.tree.version && tree.traces) {
      this.tree = { version: tree.version, traces: JSON.parse(tree.traces), proof: new Proof(JSON.parse(tree.proof)) };
    }
    if (record) {
      this.unpacking ??= unpackRecord(record, drawn).then((unpacked) => {
        if (run !== this.content.run) return;
        this.record = unpacked;
        this.replay.offer(unpacked.moments);
        this.draw();
      });
    }
    if (tree.version !== this.tree.version || (replayable && !this.unpacking)) this.server.trigger("missing", true);
  }

  drawSoon() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.draw();
      for (const chart of Object.values(this.charts)) chart.follow();
    });
  }

  draw() {
    const { content, record } = this;
    const { at } = this.replay;
    const past = record?.moments[at];
    this.subproblems = past?.subproblems ?? content.subproblems;
    this.root.toggleAttribute("data-replaying", Boolean(past));
    const place = past && `${grouped(past.subproblems)} of ${grouped(content.subproblems)}`;
    setText(this.part("status"), past ? `Replaying: ${place} subproblems.` : content.status.text);
    this.showCounters(content.counters, past?.counters);
    if (!content.run || content.tree.version !== this.tree.version) return;

    this.scene = new Scene(this.tree.proof, past?.subproblems ?? Infinity, (past ?? content).below);
    setText(this.part("place"), place ?? "the end");
    setText(this.part("event"), past?.event ?? `${record?.ending ?? ""} ${content.status.text}`);
    this.replay.slider.ariaValueText = place ?? "the end";
    for (const button of this.root.querySelectorAll("button[name]")) {
      button.ariaPressed = content[button.name] === button.value;
    }
    this.showLegend(past);
    this.showSubproblem(past);
    this.showCharts(at, past);
  }

  showCounters(counters, values) {
    const list = this.part("counters");
    fill(list, counters.map(({ label }) => label), () =>
      counters.map(({ label, meaning }) => make("div", { title: meaning }, make("dt", {}, label), make("dd"))),
    );
    list.querySelectorAll("dd").forEach((cell, at) => setText(cell, values?.[at] ?? counters[at].value));
  }

  showLegend(past) {
    const then = (entry) => (past && entry.count ? { ...entry, count: grouped(past.fathomed[entry.cause]) } : entry);
    const legend = (this.legend = this.content.legend.map(then));
    const list = this.part("causes");
    fill(list, legend.map(({ label }) => label), () =>
      legend.map(({ label, meaning, link, ...mark }) => {
        // In this tab, a link would start a new session, without the search or the inputs.
        const name = link ? make("a", { href: link, target: "_blank", rel: "noopener" }, label) : label;
        return make("span", { title: meaning }, sample(mark), name, " ", make("b"));
      }),
    );
    list.querySelectorAll("b").forEach((cell, at) => setText(cell, legend[at].count));
    this.showFacts("meanings", legend.map(({ label, meaning }) => [label, meaning]));
    const { collapsed } = this.scene;
    setText(this.part("collapsed"), collapsed ? `${grouped(collapsed)} more in the bars` : "");
  }

  /** The one that was picked. Otherwise a replay explains its newest, as long as that is traced. */
  showSubproblem(past) {
    const { content, record, scene, picked } = this;
    let node = content.node.number - 1;
    if (record) node = picked < scene.size ? picked : past && past.below === undefined ? scene.size - 1 : 0;
    this.node = node;
    const story = node < 0 ? BEFORE_THE_ROOT : (record?.stories[node] ?? content.node);
    const fate = scene.fates[node];
    const number = this.part("number");
    number.max = scene.size;
    if (document.activeElement !== number) number.value = node < 0 ? "" : node + 1;
    this.part("node").style.borderColor = scene.proof.causes[fate ?? BRANCHED].colour;
    setText(this.part("origin"), story.origin);
    setText(this.part("sentence"), (fate === ACTIVE ? story.waiting : story.sentence).replaceAll(" × ", "\u00a0×\u00a0"));
    Object.assign(this.part("why"), { href: story.link, hidden: !story.link || fate === ACTIVE });
    const counts = node < 0 ? [] : [...scene.line(scene.counts, node)];
    const below = counts.flatMap((count, cause) => (count ? `${scene.proof.causes[cause].label} ${grouped(count)}` : []));
    this.showFacts("story", below.length ? [...story.facts, ["Collapsed below", below.join("; ")]] : story.facts);
    this.designs.show(scene, Math.max(node, 0), content.run);
    this.rows.show(scene.proof, node, story, (past ?? content).best, content.run);
  }

  showCharts(at, past) {
    const { run, layout, chart, overlay, fathoming, convergence, observation, counterpart } = this.content;
    const moments = this.record?.moments;
    setText(this.part("remark"), past && observation ? `Over the whole search: ${observation}` : observation);
    Object.assign(this.part("counterpart"), { href: counterpart, hidden: !counterpart });
    this.charts.tree.show({ data: [...this.tree.traces, ...overlay.data], layout: overlay.layout }, run + layout);
    this.charts.fathoming.show(past ? fathomingAt(fathoming, chart, moments, at, this.scene.proof) : fathoming, run + chart);
    this.charts.convergence.show(past ? convergenceAt(convergence, moments, at) : convergence, run);
  }

  extras(screen) {
    const isMarked = this.node > 0 || this.picked === 0;
    return [...collapsedBars(this.scene, screen), ...(isMarked ? chosenPath(this.scene, this.node) : [])];
  }

  showFacts(name, facts) {
    fill(this.part(name), facts, () =>
      facts.map(([term, value]) => make("div", {}, make("dt", {}, term), make("dd", {}, value))),
    );
  }

  /** Until the search ends, only the server has a subproblem's story. */
  select(node) {
    this.picked = node >= 0 ? node : undefined;
    if (this.record) this.draw();
    else this.choose({ run: this.content.run, subproblem: node >= 0 ? node + 1 : null });
  }

  choose(change) {
    this.choices = { ...this.choices, ...change };
    this.server.report("choices", this.choices);
  }
}
