// The traced subproblems at any moment, and the share of the designs that each cause has taken.
// dopt_core/figures/search/proof.py makes the data. A moment is a count of subproblems.

import { grouped } from "../shared/dom.js";

export const [ACTIVE, BRANCHED] = [0, 1];
export const [OUT, IN] = [1, 2];

export const bytesOf = (base64) =>
  Uint8Array.fromBase64?.(base64) ?? Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

function unpacked(below) {
  const { buffer } = bytesOf(below);
  const size = buffer.byteLength / 12;
  return [new Uint32Array(buffer, 0, size), new Uint32Array(buffer, 4 * size, size), new Float32Array(buffer, 8 * size, size)];
}

export class Proof {
  constructor({ nodes, causes, countsDesigns, rows }) {
    Object.assign(this, nodes, { causes, countsDesigns, rows, size: nodes.parent.length });
    [this.tightening, this.symmetry] = [causes.length - 2, causes.length - 1];
    this.children = nodes.parent.map(() => []);
    nodes.parent.forEach((parent, node) => this.children[parent]?.push(node));
    // Logarithms of each node's designs: as made, after symmetry, and after tightening.
    const stage = (at) => nodes.logDesigns.map((logs) => logs[Math.min(at, logs.length - 1)] ?? -Infinity);
    [this.made, this.distinct, this.held] = [0, 1, 2].map(stage);
  }

  /** From the root down. */
  pathTo(node) {
    const path = [node];
    while (this.parent[path[0]] !== null) path.unshift(this.parent[path[0]]);
    return path;
  }
}

/** `below` may be left out while every subproblem is traced. */
export class Scene {
  constructor(proof, moment, below) {
    const { causes, settledAt, fate } = proof;
    Object.assign(this, { proof, moment, width: causes.length, size: Math.min(moment, proof.size) });
    this.fates = fate.slice(0, this.size).map((final, node) => ((settledAt[node] ?? Infinity) <= moment ? final : ACTIVE));
    // Tables [node, cause], of what lies under a node and is not traced.
    this.counts = new Float64Array(this.size * this.width);
    this.bars = new Float64Array(this.size * this.width);
    this.hasBelow = new Uint8Array(this.size);
    this.collapsed = 0;
    if (below !== undefined) this.fill(...unpacked(below));
    // Each node's share of what its parent holds.
    this.weights = proof.countsDesigns ? this.weighDesigns(below === undefined) : this.weighSubproblems();
    this.mixes = this.mixUp();
  }

  /** One node's line of a table. */
  line(table, node) {
    return table.subarray(node * this.width, (node + 1) * this.width);
  }

  childrenOf(node) {
    return this.proof.children[node].filter((child) => child < this.size);
  }

  /** The shares of a node that symmetry took, that tightening took, and that it still holds. */
  stages(node) {
    const { made, distinct, held } = this.proof;
    if (made[node] === held[node]) return [0, 0, 1];
    const [between, left] = [distinct, held].map((logs) => Math.exp(logs[node] - made[node]));
    return [1 - between, between - left, left];
  }

  /** By cause, the shares of all that a node was made with. ACTIVE is what is still open. */
  mixOf(node) {
    const [mirrored, narrowed, held] = this.stages(node);
    const mix = this.line(this.mixes, node).map((share) => share * held);
    mix[this.proof.symmetry] += mirrored;
    mix[this.proof.tightening] += narrowed;
    return mix;
  }

  fill(cells, counts, shares) {
    cells.forEach((cell, at) => {
      this.counts[cell] = counts[at];
      this.bars[cell] = shares[at];
      this.collapsed += counts[at];
      if (counts[at]) this.hasBelow[Math.floor(cell / this.width)] = 1;
    });
  }

  weighDesigns(findsPending) {
    const { made, held, parent, children } = this.proof;
    const weight = (node) => (node ? Math.exp(made[node] - held[parent[node]]) : 1);
    this.fates.forEach((fate, node) => {
      const [first, second] = children[node];
      if (!findsPending || fate !== BRANCHED || second < this.size) return;
      this.bars[node * this.width + ACTIVE] = second ? weight(second) : 1 - weight(first);
    });
    return this.fates.map((_, node) => weight(node));
  }

  /** Where designs are not counted, each subproblem that has not been split stands for one. */
  weighSubproblems() {
    const { parent } = this.proof;
    const sizes = new Float64Array(this.size);
    for (let node = this.size - 1; node >= 0; node--) {
      const bar = this.line(this.bars, node);
      bar.set(this.line(this.counts, node));
      bar[BRANCHED] = 0;
      sizes[node] = Math.max(1, sizes[node] + bar.reduce((sum, count) => sum + count));
      bar.forEach((count, cause) => (bar[cause] = count / sizes[node]));
      if (node) sizes[parent[node]] += sizes[node];
    }
    return this.fates.map((_, node) => (node ? sizes[node] / sizes[parent[node]] : 1));
  }

  /** A table of the shares of what each node holds. Children come after their parents. */
  mixUp() {
    const { proof, width, fates, weights } = this;
    const mixes = this.bars.slice();
    for (let node = this.size - 1; node >= 0; node--) {
      if (fates[node] !== BRANCHED) mixes[node * width + fates[node]] = 1;
      if (!node) break;
      const [from, to] = [node * width, proof.parent[node] * width];
      const [mirrored, narrowed, held] = this.stages(node);
      for (let cause = 0; cause < width; cause++) mixes[to + cause] += mixes[from + cause] * held * weights[node];
      mixes[to + proof.symmetry] += mirrored * weights[node];
      mixes[to + proof.tightening] += narrowed * weights[node];
    }
    return mixes;
  }

  /** A row for each traced subproblem, and one for each fate among those below it. */
  numbers() {
    const { parent, depth, decision, causes, made, held, countsDesigns } = this.proof;
    const designs = (log) => (countsDesigns ? countOf(log) : "");
    const rows = this.fates.flatMap((fate, node) => {
      const above = node ? parent[node] + 1 : "";
      const own = [node + 1, above, depth[node], decision[node], causes[fate].label, 1, designs(made[node]), designs(held[node])];
      const below = (count, cause) => (count ? [["", node + 1, "", "collapsed below", causes[cause].label, count, "", ""]] : []);
      return [own, ...[...this.line(this.counts, node)].flatMap(below)];
    });
    return [["Subproblem", "Parent", "Depth", "Decision", "Fate", "Subproblems", "Designs", "Designs once narrowed"], ...rows];
  }
}

// Up to here, a count comes back from its logarithm exactly.
const LOG_OF_EXACT = Math.log(1e11);

function countOf(log) {
  if (log < LOG_OF_EXACT) return Math.round(Math.exp(log));
  let power = Math.floor(log / Math.LN10);
  let digits = Math.exp(log - power * Math.LN10).toFixed(2);
  if (digits === "10.00") [digits, power] = ["1.00", power + 1];
  return `${digits}e${power}`;
}

export function designsText(log) {
  const count = countOf(log);
  if (typeof count === "number") return `${grouped(count)} design${count === 1 ? "" : "s"}`;
  const [digits, power] = count.split("e");
  return `${digits} × 10${[...power].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("")} designs`;
}
