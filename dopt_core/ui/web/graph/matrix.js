// A matrix of zeros and ones whose rows are edges. A row is one run of text, not a cell an entry,
// which keeps the 106,200 entries of the largest graph quick to draw.

import { offerSaving } from "../saving/menu.js";
import { make } from "../shared/dom.js";
import { sample } from "../shared/marks.js";
import { edgeKey, selectEdge, selection } from "./shared.js";

const element = (tag, name, ...children) => make(tag, { class: name || null }, ...children);

function entries(row, width) {
  const [first, second] = row.ones;
  const zeros = (count) => "0".repeat(count);
  const one = () => element("b", "", "1");
  const cells = element("span", "cells", zeros(first), one(), zeros(second - first - 1), one(), zeros(width - second - 1));
  if (row.block) {
    cells.classList.add("block");
    cells.prepend(element("i"));
    for (const [name, value] of Object.entries(row.block)) cells.style.setProperty(`--${name}`, value);
  }
  return cells;
}

const asRow = ({ ones }, columns) => columns.map((_, at) => Number(ones.includes(at)));

/** An array, because amsmath's matrices stop at ten columns. Names go only into comments. */
function asLatex({ columns, rows }) {
  const comment = (text) => `% ${text.replace(/\s/g, " ")}`;
  return [
    comment(`Columns: ${columns.join(", ")}`),
    `\\left(\\begin{array}{${"c".repeat(columns.length)}}`,
    ...rows.map((row) => `${asRow(row, columns).join(" & ")} \\\\ ${comment(row.ends.join(" to "))}`),
    "\\end{array}\\right)",
  ].join("\n");
}

function asNumbers({ columns, rows }) {
  return [["edge", ...columns], ...rows.map((row) => [row.ends.join("–"), ...asRow(row, columns)])];
}

const legendEntry = ({ label, count, ...mark }) =>
  element("span", count ? "" : "absent", sample({ ...mark, width: 6 }), `${label}: `, element("b", "", count));

export default class {
  constructor(root, { signal }) {
    this.box = root.querySelector(".matrix");
    this.legend = root.querySelector(".legend");
    const on = (target, type, handle) => target.addEventListener(type, handle, { signal });
    on(this.box, "click", (event) => {
      const key = event.target.closest("[data-key]")?.dataset.key;
      if (key && this.selectable) selectEdge(key === selection.key ? null : key);
    });
    on(this.box, "keydown", (event) => this.step(event));
    on(selection, "change", () => this.light());
    offerSaving(root.querySelector(".sheet"), {
      name: () => (this.selectable ? "Incidence matrix" : "Matrix of the chosen edges"),
      numbers: () => asNumbers(this.matrix),
      latex: () => asLatex(this.matrix),
    });
  }

  show({ columns, rows, selectable, legend, step }) {
    this.matrix = { columns, rows };
    this.legend.replaceChildren(...legend.map(legendEntry));
    this.selectable = selectable;
    const names = columns.map((name) => Object.assign(element("span", "name", name), { title: name }));
    const head = element("div", "row head", element("span", "edge", "edge"), element("span", "names", ...names));
    head.ariaHidden = true;
    this.rows = rows.map((row) => {
      const label = Object.assign(element("span", "edge", row.ends.join("–")), { title: row.ends.join(" – ") });
      const made = element("div", "row", label, entries(row, columns.length));
      made.dataset.key = edgeKey(...row.ends);
      made.role = selectable ? "option" : "listitem";
      return made;
    });
    const longest = (texts) => Math.max(0, ...texts.map((text) => [...text].length));
    this.box.role = selectable ? "listbox" : "list";
    this.box.style.setProperty("--label", longest(rows.map(({ ends }) => ends.join("–"))) + (step ? 2 : 0));
    this.box.style.setProperty("--columns", columns.length);
    this.box.classList.toggle("upright", longest(columns) > 2);
    this.box.classList.toggle("wide", columns.length > 12);
    this.box.replaceChildren(head, ...this.rows);
    this.box.classList.toggle("peeling", Boolean(step));
    if (step) this.showStep(step, names);
    this.light();
  }

  /** Of the lemmas: what is peeled off or in hand, and the signed sum of a cycle's rows. */
  showStep({ columns, rows, signs, total }, names) {
    names.forEach((name, at) => (name.dataset.state = columns[at]));
    this.box.style.setProperty("--in-hand", columns.indexOf("in-hand"));
    this.rows.forEach((row, at) => {
      row.dataset.state = rows[at];
      row.firstChild.prepend(["− ", "\u00a0 ", "+ "][signs[at] + 1]);
    });
    if (total) {
      const cells = total.map((entry) => element(entry ? "b" : "span", "name", String(entry).replace("-", "−")));
      this.box.append(make("div", { class: "row total", role: "listitem" }, element("span", "edge", "sum"), ...cells));
    }
    if (rows.includes("in-hand")) this.reveal(this.rows[rows.indexOf("in-hand")]);
  }

  step(event) {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!move || !this.selectable) return;
    event.preventDefault();
    const next = this.rows[this.rows.findIndex((row) => row.dataset.key === selection.key) + move];
    if (next) selectEdge(next.dataset.key);
  }

  light() {
    if (!this.selectable) return;
    for (const row of this.rows) {
      const isLit = row.dataset.key === selection.key;
      row.ariaSelected = isLit;
      if (isLit) this.reveal(row);
    }
  }

  // scrollIntoView would scroll the page too, and move the canvas from under the pointer.
  reveal(row) {
    const { box } = this;
    const highest = row.offsetTop - box.firstChild.offsetHeight;
    const lowest = row.offsetTop + row.offsetHeight * (box.querySelector(".total") ? 2 : 1) - box.clientHeight;
    box.scrollTop = Math.min(Math.max(box.scrollTop, lowest), highest);
    const [first, second] = [...row.querySelectorAll("b")].map((one) => one.getBoundingClientRect());
    const hiddenRight = second.right - (box.getBoundingClientRect().left + box.clientWidth);
    const roomLeft = first.left - first.width - row.firstChild.getBoundingClientRect().right;
    box.scrollLeft += Math.min(Math.max(hiddenRight, 0), roomLeft);
  }
}
