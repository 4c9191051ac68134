// The whole proof in one picture. The width is the designs, and depth runs down. What is ruled out
// is painted down to the foot, so the proof is complete when no gap is left there.

import { offerSaving } from "../saving/menu.js";
import { TINY, fill, make, onResize, setText, zoom } from "../shared/dom.js";
import { marker, sample } from "../shared/marks.js";
import { ACTIVE, BRANCHED, designsText } from "./proof.js";

// In pixels. A narrower subproblem is one bar, divided by cause.
const NARROWEST = 36;
const SHOWS_PATTERN = 4;
const [TALLEST_LEVEL, TILE, CHARACTER] = [19, 13, 6.6];
// Of a subproblem that is wide enough to say where its sliver lies.
const POINTS_AT_SLIVER = 260;
const SHARE_FOR_LEVELS = 0.7;

export class Designs {
  /** `onChoose(node)` follows a click. */
  constructor(section, signal, { onChoose, name }) {
    this.part = (part) => section.querySelector(`.live-${part}`);
    this.svg = section.querySelector("svg");
    this.svg.style.fontSize = `${TINY}px`;
    // The nodes that were zoomed into, the latest last.
    this.trail = [];
    this.svg.onclick = ({ target }) => {
      const node = Number(target.closest("[data-node]")?.dataset.node);
      if (Number.isNaN(node)) return;
      this.zoomTo(node);
      onChoose(node);
    };
    this.part("closer").onclick = () => this.zoomTo(this.closer);
    this.part("further").onclick = () => {
      this.trail.length = this.depth - 1;
      this.draw();
    };
    // Measuring at each redraw would lay the page out twice.
    const measure = () => {
      this.size = [this.svg.clientWidth / zoom(TINY), this.svg.clientHeight / zoom(TINY)];
      if (this.scene) this.draw();
    };
    onResize(this.svg, measure, signal);
    offerSaving(section, { name: () => name("The designs by cause"), numbers: () => this.numbers() });
  }

  show(scene, chosen, run) {
    if (run !== this.run) this.trail = [];
    Object.assign(this, { scene, chosen, run });
    this.draw();
  }

  /** How much of the trail exists at this moment. */
  get depth() {
    return this.trail.findLastIndex((node) => node < this.scene.size) + 1;
  }

  get focus() {
    return this.trail[this.depth - 1];
  }

  canZoomTo(node) {
    const { proof, size } = this.scene;
    const isAllInView = node === 0 && this.focus === undefined && proof.held[0] === proof.made[0];
    return node < size && node !== this.focus && proof.held[node] > -Infinity && !isAllInView;
  }

  /** The chosen subproblem or, if that is the one in view, its larger child. */
  get closer() {
    const { scene, chosen, focus = 0 } = this;
    const children = scene.fates[focus] === BRANCHED ? [...scene.childrenOf(focus)] : [];
    children.sort((one, other) => scene.weights[other] - scene.weights[one]);
    const isAbove = chosen < focus;
    return [...(isAbove ? [] : [chosen]), ...children].find((node) => this.canZoomTo(node));
  }

  zoomTo(node) {
    if (this.canZoomTo(node)) this.trail = [...this.trail.slice(0, this.depth), node];
    this.draw();
  }

  /** By cause, the shares of what is in view. */
  get mix() {
    const { scene, focus } = this;
    if (!scene.size) return [1];
    return [...(focus === undefined ? scene.mixOf(0) : scene.line(scene.mixes, focus))];
  }

  numbers() {
    const { causes, countsDesigns } = this.scene.proof;
    const rows = this.mix.map((share, cause) => [nameOf(causes, cause), share]).filter(([, share]) => share > 0);
    return [["Cause", `Share of the ${countsDesigns ? "designs" : "subproblems"}`], ...rows];
  }

  draw() {
    const { scene, focus, svg } = this;
    const { causes, countsDesigns, made, held } = scene.proof;
    const size = focus === undefined ? `All ${designsText(made[0])}` : `Subproblem ${focus + 1}: ${designsText(held[focus])}`;
    const uncounted = `${focus === undefined ? "All" : `Under subproblem ${focus + 1},`} by number of subproblems`;
    setText(this.part("scope"), countsDesigns ? size : `${uncounted}: designs are too costly to count here`);
    this.part("closer").disabled = this.closer === undefined;
    this.part("further").disabled = focus === undefined;
    this.drawLegend();

    const [width, height] = this.size ?? [];
    if (!width) return;
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    fill(svg.querySelector("defs"), causes, () => causes.map(pattern));
    const blocks = new Blocks(scene, width, focus).all;
    const level = Math.min(TALLEST_LEVEL, (SHARE_FOR_LEVELS * height) / Math.max(...blocks.map((block) => block.level), 1));
    svg.querySelector(":scope > g").replaceChildren(...this.shapes(blocks, level, width, height));
  }

  shapes(blocks, level, across, height) {
    const { proof } = this.scene;
    const [fills, marks] = [[], []];
    for (const block of blocks) {
      const { x, width, node, cause } = block;
      const y = block.level * level;
      const box = { x, y, width, height: cause === BRANCHED ? level : height - y, "data-node": node };
      if (block.isSliver) {
        marks.push(sliver(block, height, designsText(proof.held[node]), across));
        continue;
      }
      const kind = { [ACTIVE]: width < SHOWS_PATTERN ? "plate" : "open", [BRANCHED]: "subproblem" }[cause];
      const hint = block.label ?? `${nameOf(proof.causes, cause)}: ${percent(width / across)} of this view`;
      const paint = kind ? { class: kind } : { fill: width < SHOWS_PATTERN ? proof.causes[cause].colour : `url(#cause-${cause})` };
      fills.push(make("rect", { ...box, ...paint }, width >= SHOWS_PATTERN && make("title", {}, hint)));
      const names = block.label ? [block.label, proof.decision[node]] : [nameOf(proof.causes, cause)];
      const text = box.height >= 12 && names.find((name) => name && name.length * CHARACTER + 8 < width);
      const middle = { x: x + width / 2, y: y + box.height / 2 };
      if (text && kind) marks.push(make("text", middle, text));
      else if (text && box.height > 24) marks.push(make("g", { "data-node": node }, ...labelled(text, middle.x, middle.y)));
    }
    return [...fills, ...marks, ...this.outline(blocks, level, height)];
  }

  /** Round the chosen subproblem or, if that is too thin to have a place, the nearest above it. */
  outline(blocks, level, height) {
    const path = this.chosen < this.scene.size ? this.scene.proof.pathTo(this.chosen) : [];
    const node = path.findLast((above) => blocks.some((block) => block.node === above));
    const own = blocks.filter((block) => block.node === node && !block.isSliver);
    if (!own.length) return [];
    const [x, y] = [own[0].x, own[0].level * level];
    const width = Math.max(...own.map((block) => block.x + block.width)) - x;
    return [make("rect", { x, y, width, height: height - y, class: "chosen", "data-node": node })];
  }

  drawLegend() {
    const { causes } = this.scene.proof;
    const shares = this.mix.map((share, cause) => [cause, share]).filter(([, share]) => share > 0);
    const texts = shares.map(([cause, share]) => [cause, shares.length > 1 ? percent(share) : "100%"]);
    const swatch = (cause) => sample(cause === ACTIVE ? { ...causes[cause], symbol: "square-open" } : causes[cause]);
    fill(this.part("shares"), texts, () =>
      texts.map(([cause, text]) => make("span", {}, swatch(cause), `${nameOf(causes, cause)} `, make("b", {}, text))),
    );
  }
}

/** Rectangles from left to right. One with the cause BRANCHED is a subproblem's own band. */
class Blocks {
  all = [];

  constructor(scene, width, focus) {
    this.scene = scene;
    if (!scene.size) this.bar([1], undefined, 0, width, 0);
    else if (focus === undefined) this.made(0, 0, width, 0);
    else {
      this.band(focus, scene.proof.held, 0, width, 0);
      this.held(focus, 0, width, 1);
    }
  }

  band(node, logs, x, width, level) {
    const { countsDesigns, decision } = this.scene.proof;
    const isNarrowed = logs[node] < this.scene.proof.made[node];
    const label = [(decision[node] || "The root") + (isNarrowed ? ", narrowed" : ""), ...(countsDesigns ? [designsText(logs[node])] : [])].join(": ");
    this.all.push({ node, cause: BRANCHED, x, width, level, label });
  }

  made(node, x, width, level) {
    const { scene } = this;
    if (width < NARROWEST) return this.bar(scene.mixOf(node), node, x, width, level);
    this.band(node, scene.proof.made, x, width, level);
    const [mirrored, narrowed, held] = scene.stages(node);
    const taken = Object.assign([], { [scene.proof.symmetry]: mirrored, [scene.proof.tightening]: narrowed });
    const start = this.bar(taken, node, x, width, level + 1);
    if (held * width >= NARROWEST) return this.held(node, start, held * width, level + 1);
    this.bar(scene.line(scene.mixes, node), node, start, held * width, level + 1);
    const isLost = width >= POINTS_AT_SLIVER && scene.proof.held[node] > -Infinity;
    if (isLost) this.all.push({ node, isSliver: true, x: start, level: level + 1 });
  }

  held(node, x, width, level) {
    const { scene } = this;
    if (scene.fates[node] !== BRANCHED) return this.bar(scene.line(scene.mixes, node), node, x, width, level);
    let start = x;
    for (const child of scene.childrenOf(node)) {
      this.made(child, start, width * scene.weights[child], level);
      start += width * scene.weights[child];
    }
    this.bar(scene.line(scene.bars, node), node, start, width, level);
  }

  /** What is open comes last. Returns where the bar ends. */
  bar(shares, node, x, width, level) {
    let start = x;
    for (let cause = shares.length - 1; cause >= 0; cause--) {
      const part = (shares[cause] ?? 0) * width;
      if (part > 0.1) this.all.push({ node, cause, x: start, width: part, level });
      start += part;
    }
    return start;
  }
}

/** Points at what a narrowed subproblem still holds, where that is too thin to see. */
function sliver({ node, x }, height, designs, across) {
  const text = `Narrowed to ${designs}: click to zoom in ▸`;
  const wide = text.length * CHARACTER;
  const label = wide + 8 < x ? labelled(text, x - 4 - wide / 2, height - 13) : [];
  const at = Math.min(x, across - 1.5);
  return make("g", { "data-node": node }, make("line", { x1: at, x2: at, y1: height - 26, y2: height, class: "sliver" }), ...label);
}

function labelled(text, x, y) {
  const width = text.length * CHARACTER + 6;
  return [make("rect", { class: "plate", x: x - width / 2, y: y - 9, width, height: 18, rx: 4 }), make("text", { x, y }, text)];
}

/** The cause's colour, strewn with its symbol, so that colour is never the only cue. */
function pattern({ colour, symbol }, cause) {
  const tile = { width: TILE, height: TILE };
  const motif = marker({ symbol, colour: "#ffffff" }, TILE / 2, TILE / 2, 3.1);
  motif.setAttribute("opacity", 0.5);
  return make("pattern", { id: `cause-${cause}`, patternUnits: "userSpaceOnUse", ...tile }, make("rect", { ...tile, fill: colour }), motif);
}

const nameOf = (causes, cause) => (cause === ACTIVE ? "Open" : causes[cause].label);

/** Never 0% or 100%, which only the whole may be. */
function percent(share) {
  if (share < 1e-6) return "< 0.0001%";
  if (share > 1 - 1e-6) return "> 99.9999%";
  const decimals = Math.max(1, Math.ceil(-Math.log10(100 * Math.min(share, 1 - share))));
  return `${(100 * share).toFixed(decimals)}%`;
}
