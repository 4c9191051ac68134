// Greedy and interchange. The server has sent every step, so this only chooses among them.

import { make } from "../shared/dom.js";
import { Board, say } from "./board.js";
import { Plane, reachOf } from "./plane.js";

export const styles = ["board.css", "first_design.css"];

export default class extends Board {
  constructor(root, { data: { points } }) {
    super(root, { name: () => `A first design, step ${this.step + 1}` });
    const look = { size: [400, 400], reach: 1.55 * reachOf(points), radius: 13 };
    this.plane = new Plane(points, { ...look, label: "The rows in the plane" });
    this.find(".picture").prepend(this.plane.element);
    this.find(".back").onclick = () => this.go(this.step - 1);
    this.find(".forward").onclick = () => this.go(this.step + 1);
  }

  update({ state, turns }) {
    this.draw(turns[Number(state)] ? Number(state) : 0);
  }

  go(step) {
    const hadFocus = this.root.getRootNode().activeElement;
    this.draw(step);
    // The button that was pressed may be gone, and the keyboard must not be left nowhere.
    if (hadFocus?.hidden || hadFocus?.disabled) this.find(".primary:not([hidden])").focus();
    this.tell(step ? String(step) : "");
  }

  draw(step) {
    this.step = step;
    const { turns, forced } = this.data;
    const turn = turns[step];
    const best = turn.options.find((option) => option.taken);
    this.plane.drawEllipse(turn.information);
    const marked = { ringed: [best?.joining], leaving: [best?.leaving] };
    this.plane.classify({ forced, taken: turn.chosen, ...marked });
    say(this.find(".comment"), turn.comment, best ? "" : "hint");
    this.find("table").replaceChildren(...optionRows(turn.options));
    this.find(".trail").replaceChildren(...turns.map((_, at) => milestone(turns, at, step)));
    this.find(".back").disabled = step === 0;
    this.find(".onward").hidden = Boolean(best);
    this.find(".forward").hidden = !best;
    if (best) this.find(".forward").textContent = describe(best);
  }
}

function describe({ leaving, joining }) {
  return leaving === null ? `Add row ${joining + 1}` : `Swap row ${leaving + 1} for ${joining + 1}`;
}

function milestone(turns, at, step) {
  const kind = at && (turns[at - 1].options[0].leaving === null ? "greedy" : "interchange");
  return make(
    "li",
    { class: at <= step && "reached", "aria-current": at === step && "step" },
    make("span", {}, kind || "forced"),
    make("b", {}, at <= step ? turns[at].det : "?"),
  );
}

function optionRows(options) {
  const distinct = (name) => [...new Set(options.map((option) => option[name]))];
  const isGreedy = options[0].leaving === null;
  const heads = distinct("joining").map((row) => make("th", { scope: "col" }, `row ${row + 1}`));
  const cell = ({ det, helps, taken }) =>
    make("td", { class: `${helps ? "helps" : ""} ${taken ? "best" : ""}` }, det);
  return [
    make("caption", {}, `det D(S) after each ${isGreedy ? "addition" : "swap"}`),
    make("tr", {}, !isGreedy && make("th", {}, "take"), ...heads),
    ...distinct("leaving").map((row) =>
      make(
        "tr",
        {},
        !isGreedy && make("th", { scope: "row" }, `drop row ${row + 1}`),
        ...options.filter((option) => option.leaving === row).map(cell),
      ),
    ),
  ];
}
