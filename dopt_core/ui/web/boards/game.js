// The game of branch-and-bound. It knows no rules: a move is a word added to the link.

import { TINY, make, onResize, pressable, zoom } from "../shared/dom.js";
import { ELLIPSES, rowMark } from "../shared/marks.js";
import { counted, rowsInWords } from "../shared/words.js";
import { Board, meter, say } from "./board.js";
import { Plane, reachOf } from "./plane.js";

export const styles = ["board.css", "game.css"];

const FATES = {
  active: "Open",
  branched: "Branched",
  feasibility: "Fathomed by feasibility",
  incumbent: "Kept as the incumbent",
  hadamard: "Fathomed by the Hadamard bound",
  spectral: "Fathomed by the spectral bound",
  both: "Fathomed by both bounds",
  wrong: "A wrong call",
};
const TREE = { margin: 18, leaf: 22, label: 20 };

export default class extends Board {
  constructor(root, { signal }) {
    super(root, { name: () => `The game at move ${this.words.length}`, legend: () => this.legend() });
    this.drawn = 0;
    onResize(this.find(".tree"), () => this.pair && this.drawTree(), signal);
    this.find(".undo").onclick = () => this.play(this.words.slice(0, -1));
    this.find(".rest").onclick = () => this.add("rest");
    this.find(".restart").onclick = () => this.play([]);
    this.find(".hint").onclick = () => this.giveHint();
  }

  legend() {
    const fates = [...new Set(this.data.nodes.map(({ fate }) => fate))];
    const rows = [rowMark("Forced row", "forced"), rowMark("Taken row", "chosen"), rowMark("Free row")];
    const mark = (fate) => ({ ...rowMark(FATES[fate], fate), symbol: fate === "active" ? "circle-open" : "circle" });
    return [ELLIPSES.reach, ...rows, ...fates.map(mark)];
  }

  play(words) {
    this.words = words;
    this.tell(words.join("."));
  }

  // A second click before the answer sends the same moves again.
  add(word) {
    this.play(this.words.includes(word) ? this.words : [...this.words, word]);
  }

  update(data) {
    const hadFocus = this.root.getRootNode().activeElement;
    this.words = data.state.split(".").filter(Boolean);
    this.find(".incumbent").textContent = data.incumbent.text;
    this.find(".calls").textContent = data.calls;
    say(this.find(".comment"), data.comment, data.scores ? "won" : (data.call ?? ""));
    this.find(".undo").disabled = this.find(".restart").disabled = !this.words.length;
    this.find(".hint").disabled = this.find(".rest").disabled = !data.hint;
    this.find(".undo").classList.toggle("primary", data.call === "wrong");
    this.find(".onward").hidden = !data.nextPart;
    this.find(".onward").textContent = `Next: ${data.nextPart} →`;
    if (data.scores) {
      this.find(".ending h3").textContent = data.praise;
      const most = Math.max(...data.scores.map((score) => score.value));
      this.find(".scores").replaceChildren(meter(data.scores, most));
    }
    this.drawStrip(data.designs);
    this.open(data.scores ? null : data.shown);
    if (hadFocus && (!hadFocus.isConnected || hadFocus.disabled)) this.takeFocus();
  }

  // Where the keyboard goes once the button that it was on is gone.
  takeFocus() {
    const next = ['.card[data-fate="active"]:has(button)', ".ending:not([hidden])", ".undo"];
    next.map((selector) => this.find(selector)).find(Boolean).focus({ preventScroll: true });
  }

  giveHint() {
    const { node, move, text } = this.data.hint;
    this.open(node);
    say(this.find(".comment"), `**Hint.** ${text}`, "hint");
    this.find(`[data-word="${move}"]`).classList.add("hinted");
  }

  // Subproblem `shown` beside its sibling or, with null, the final score.
  open(shown) {
    const { nodes } = this.data;
    const pair = [...nodes.keys()].filter((other) => nodes[other].parent === nodes[shown]?.parent);
    const isNewPair = pair[0] !== this.pair?.[0];
    this.pair = pair;
    this.find(".cards").replaceChildren(...pair.map((number) => this.card(number, isNewPair)));
    this.find(".guide").hidden = shown !== 0;
    this.find(".ending").hidden = shown !== null;
    this.underline([]);
    this.drawTree();
  }

  card(number, isFresh) {
    const { nodes, points, forced, incumbent } = this.data;
    const node = nodes[number];
    const look = { size: [200, 200], reach: 1.1 * reachOf(points) + 0.9, radius: 11.5 };
    const plane = new Plane(points, { ...look, label: describeRows(node) });
    plane.drawEllipse(node.information);
    plane.classify({ forced, taken: node.taken, dropped: node.dropped });
    for (const { word, row } of node.moves.filter((move) => move.row !== null)) {
      plane.marks[row].classList.add("pickable");
      plane.marks[row].onclick = () => this.add(word);
    }
    const values = [incumbent, ...nodes.flatMap(({ figures }) => figures)].map(({ value }) => value).filter(Boolean);
    return make(
      "section",
      {
        class: isFresh ? "card fresh" : "card",
        tabindex: -1,
        "aria-label": `Subproblem ${number + 1}`,
        "data-fate": node.fate,
        onpointerenter: () => this.underline(node.designs),
        onpointerleave: () => this.underline([]),
      },
      plane.element,
      make(
        "header",
        {},
        make("h3", {}, `Subproblem ${number + 1}`),
        make("p", { class: "note" }, `${origin(nodes, number)}: ${counted(node.designs.length, "design")}`),
      ),
      meter(node.figures, Math.max(...values), { line: incumbent.value, least: Math.min(...values) / 2 }),
      make("div", { class: "buttons" }, ...this.controls(node)),
    );
  }

  controls({ moves, fate, row }) {
    if (!moves.length) return [FATES[fate] + (row === null ? "" : ` on row ${row + 1}`)];
    const button = (move, text, more) =>
      make("button", { "data-word": move.word, onclick: () => this.add(move.word), ...more }, text);
    const [fathom, ...others] = moves;
    if (others[0].action === "keep") {
      return [button(fathom, "Fathom"), button(others[0], "Keep as incumbent")];
    }
    const rows = others.map((move) =>
      button(move, move.row + 1, { class: "row", "aria-label": `Branch on row ${move.row + 1}` }),
    );
    return [button(fathom, "Fathom"), make("span", { class: "prompt" }, "or branch on"), make("div", {}, ...rows)];
  }

  // The cells stay from one move to the next, so that they fade.
  drawStrip(designs) {
    const strip = this.find(".strip");
    designs.forEach(({ rows, fate, det }, index) => {
      const cell = strip.children[index] ?? strip.appendChild(make("li"));
      cell.dataset.fate = fate;
      cell.title = `Add ${rowsInWords(rows)}`;
      const name = rows.map((row) => row + 1).join(" ");
      cell.replaceChildren(name, make("b", {}, fate === "best" ? `★ ${det}` : det));
    });
    const left = designs.filter(({ fate }) => fate === "active" || fate === "wrong").length;
    this.find(".remaining").textContent =
      `Rival designs not yet ruled out: ${left} of ${designs.length - 1}. ` +
      "Each is named by the rows that it adds.";
  }

  underline(designs) {
    const cells = [...this.find(".strip").children];
    cells.forEach((cell, index) => cell.classList.toggle("inside", designs.includes(index)));
  }

  drawTree() {
    const { nodes } = this.data;
    const tree = this.find(".tree");
    const { places, size } = layOut(nodes, [tree.clientWidth, tree.clientHeight].map((length) => (length || 300) / zoom(TINY)));
    const arrival = (number) => ({
      class: number >= this.drawn && this.drawn > 0 && "fresh",
      style: `--delay: ${70 * (number - this.drawn)}ms`,
    });
    const edges = [...nodes.keys()].slice(1).map((number) => {
      const { parent } = nodes[number];
      const [[x1, y1], [x2, y2]] = [places[parent], places[number]];
      // As in the search's tree: where two labels would not fit, their row stands between them.
      const [isOut, row] = [number % 2 === 1, nodes[parent].row + 1];
      const hasRoom = Math.abs(x2 - x1) >= TREE.label;
      const middle = { x: hasRoom ? (x1 + x2) / 2 + (isOut ? -10 : 10) : x1, y: (y1 + y2) / 2 + (hasRoom ? 0 : 4) };
      const label = hasRoom ? `${row} ${isOut ? "out" : "in"}` : row;
      const text = (hasRoom || !isOut) && make("text", { class: "edge", ...middle }, label);
      return make("g", arrival(number), make("line", { x1, y1, x2, y2 }), text);
    });
    const marks = places.map((at, number) => make("g", arrival(number), this.treeNode(number, at)));
    tree.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
    tree.style.fontSize = `${TINY}px`;
    tree.replaceChildren(...edges, ...marks);
    this.drawn = nodes.length;
  }

  treeNode(number, [x, y]) {
    const { fate } = this.data.nodes[number];
    const name = `Subproblem ${number + 1}: ${FATES[fate]}`;
    const open = () => {
      const isShown = this.pair.includes(number);
      this.open(this.data.scores && isShown ? null : number);
      this.find(`.tree [data-node="${number}"]`).focus({ preventScroll: true });
    };
    return make(
      "g",
      {
        class: this.pair.includes(number) ? "node shown" : "node",
        transform: `translate(${x} ${y})`,
        style: `--colour: var(--${fate})`,
        role: "button",
        "aria-label": name,
        "data-node": number,
        "data-fate": fate,
        ...pressable(open),
      },
      make("title", {}, name),
      make("circle", { class: "halo", r: 16 }),
      make("circle", { class: "dot", r: 10 }),
      make("text", {}, number + 1),
    );
  }
}

// A child without its parent's row has an odd number, counted from 0, and its sibling the next.
function origin(nodes, number) {
  if (number === 0) return "The root";
  return `${number % 2 ? "Without" : "With"} row ${nodes[nodes[number].parent].row + 1}`;
}

function describeRows({ taken, dropped }) {
  const list = (rows) => (rows.length ? rowsInWords(rows) : "none");
  return `The rows in the plane. Taken: ${list(taken)}. Left out: ${list(dropped)}.`;
}

// Leaves are evenly spaced, and a parent stands midway between its children.
function layOut(nodes, room) {
  const places = [];
  let leaves = 0;
  const place = (number, depth) => {
    const first = nodes.findIndex((node) => node.parent === number);
    const x = first < 0 ? leaves++ : (place(first, depth + 1) + place(first + 1, depth + 1)) / 2;
    places[number] = [x, depth];
    return x;
  };
  place(0, 0);
  const width = Math.max(room[0], leaves * TREE.leaf + TREE.margin);
  const height = (room[1] * width) / room[0];
  const across = Math.min((width - TREE.margin) / leaves, 80);
  const depth = Math.max(3, ...places.map(([, level]) => level));
  const down = Math.min((height - 2 * TREE.margin) / depth, 80);
  const scaled = ([x, y]) => [width / 2 + (x - (leaves - 1) / 2) * across, TREE.margin + y * down];
  return { places: places.map(scaled), size: [width, height] };
}
