// Draws what the server computed. A click shows at once, before the server has answered.

import { offerSaving } from "../saving/menu.js";
import { make, pressable } from "../shared/dom.js";
import { ELLIPSES, rowMark } from "../shared/marks.js";

const HALF_SIDE = 180;
const UNIT = HALF_SIDE / 3;

const add = (parent, ...parts) => parent.appendChild(make(...parts));

function drawAxes(group) {
  for (let tick = -3; tick <= 3; tick++) {
    const at = tick * UNIT;
    const kind = tick === 0 ? "zero" : "";
    add(group, "line", { class: kind, x1: at, x2: at, y1: -HALF_SIDE, y2: HALF_SIDE });
    add(group, "line", { class: kind, y1: at, y2: at, x1: -HALF_SIDE, x2: HALF_SIDE });
    if (tick % 2 !== 0) continue;
    const label = String(tick).replace("-", "−");
    add(group, "text", { x: at, y: HALF_SIDE + 14 }, label);
    add(group, "text", { x: -HALF_SIDE - 14, y: -at }, label);
  }
  add(group, "text", { class: "title", y: HALF_SIDE + 38 }, group.dataset.x);
  const upright = `translate(${-HALF_SIDE - 38}) rotate(-90)`;
  add(group, "text", { class: "title", transform: upright }, group.dataset.y);
}

function drawPoint(group, [x, y], number, toggle) {
  const centre = { cx: x * UNIT, cy: -y * UNIT };
  const role = { role: "checkbox", ...pressable(toggle), "aria-label": `Point ${number}` };
  const button = add(group, "g", { class: "point", ...role });
  add(button, "circle", { class: "target", r: 20, ...centre });
  add(button, "circle", { class: "dot", r: 13, ...centre });
  add(button, "text", { x: centre.cx, y: centre.cy }, number);
  return button;
}

function moveEllipse(element, ellipse) {
  element.style.opacity = ellipse ? 1 : 0;
  if (!ellipse) return;
  // Half a turn leaves an ellipse unchanged, so take the short way round.
  const before = Number(element.dataset.degrees ?? ellipse.degrees);
  const degrees = ellipse.degrees + 180 * Math.round((before - ellipse.degrees) / 180);
  element.dataset.degrees = degrees;
  element.setAttribute("rx", ellipse.radii[0]);
  element.setAttribute("ry", ellipse.radii[1]);
  element.style.transform = `rotate(${-degrees}deg)`;
}

export default class {
  constructor(root, { data: { points } }) {
    this.root = root;
    root.querySelectorAll(".axes").forEach(drawAxes);
    const group = root.querySelector(".points");
    this.buttons = points.map((point, index) =>
      drawPoint(group, point, index + 1, () => this.toggle(index + 1)),
    );
    const best = { ...ELLIPSES.doubt, label: "The optimum", colour: "var(--optimum)" };
    for (const ellipse of root.querySelectorAll("ellipse")) ellipse.style.strokeDasharray = ELLIPSES.doubt.dashes;
    offerSaving(root.querySelector(".panels"), {
      name: () => "Runs and their confidence ellipse",
      legend: () => [ELLIPSES.doubt, rowMark("Chosen", "chosen"), rowMark("Candidate"), ...(this.hasBest ? [best] : [])],
    });
  }

  show(data) {
    this.hasBest = Boolean(data.best);
    // An answer to an earlier click must not undo a later one.
    if (!this.picks || !globalThis.doptAddress?.isAheadOf(data.heard)) this.mark(data.picks);
    this.buttons.forEach((button, index) =>
      button.classList.toggle("optimal", Boolean(data.best?.rows.includes(index))),
    );
    moveEllipse(this.root.querySelector(".yours"), data.ellipse);
    moveEllipse(this.root.querySelector(".best"), data.best?.ellipse);
  }

  mark(picks) {
    this.picks = new Set(picks.split(",").filter(Boolean).map(Number));
    this.buttons.forEach((button, index) =>
      button.setAttribute("aria-checked", this.picks.has(index + 1)),
    );
  }

  toggle(number) {
    if (!this.picks.delete(number)) this.picks.add(number);
    const picks = [...this.picks].sort((a, b) => a - b).join(",");
    this.mark(picks);
    doptAddress.set(this.root, { points: picks });
  }
}
