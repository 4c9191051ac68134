// The theme's marks, by Plotly's names, for our own SVG and for legends.

import { make } from "./dom.js";

const DASHES = { dot: "3 4", dash: "9 7", longdashdot: "14 5 3 5" };
/** The three ellipses. An outline's dashes say which it is, even in another colour. */
export const ELLIPSES = {
  reach: { label: "Reach", colour: "var(--reach)", width: 3 },
  doubt: { label: "Doubt", colour: "var(--doubt)", width: 3, dashes: DASHES.dot },
  cover: { label: "Cover", colour: "var(--cover)", width: 3, dashes: DASHES.dash },
};
// With a radius of about 1.
const SYMBOLS = {
  circle: "M-1 0A1 1 0 1 0 1 0A1 1 0 1 0-1 0Z",
  square: "M-1-1H1V1H-1Z",
  diamond: "M0-1.35 1.35 0 0 1.35-1.35 0Z",
  "triangle-up": "M0-1.2 1.2.8H-1.2Z",
  "triangle-down": "M0 1.2 1.2-.8H-1.2Z",
  "triangle-left": "M-1.2 0 .8 1.2V-1.2Z",
  pentagon: "M0-1.2 1.14-.37.7.97H-.7L-1.14-.37Z",
  bowtie: "M-1.2-1.1 1.2 1.1V-1.1L-1.2 1.1Z",
  hourglass: "M-1.1-1.2H1.1L-1.1 1.2H1.1Z",
  hexagon: "M0-1.2 1.04-.6V.6L0 1.2-1.04.6V-.6Z",
  hexagram: "M0-1.3 1.13.65H-1.13ZM0 1.3-1.13-.65H1.13Z",
  cross: "M-.4-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2V-.4H-.4Z",
  x: "M-.6-1.1 0-.5.6-1.1 1.1-.6.5 0 1.1.6.6 1.1 0 .5-.6 1.1-1.1.6-.5 0-1.1-.6Z",
  star: "M0-1.4.33-.45 1.33-.43.53.17.82 1.13 0 .56-.82 1.13-.53.17-1.33-.43-.33-.45Z",
};

const pathOf = (symbol) => SYMBOLS[symbol.replace("-open", "")] ?? SYMBOLS.circle;
const outlines = {};

/** For a canvas. */
export const outlineOf = (symbol) => (outlines[symbol] ??= new Path2D(pathOf(symbol)));

export function marker({ symbol, colour }, x, y, radius, ...children) {
  const d = pathOf(symbol);
  const paint = symbol.endsWith("-open") ? `fill: none; stroke: ${colour}; stroke-width: 0.35` : `fill: ${colour}`;
  return make("path", { d, style: paint, transform: `translate(${x} ${y}) scale(${radius})` }, ...children);
}

export function stroke({ colour, dash, dashes = DASHES[dash] }, points, width) {
  const style = { stroke: colour, "stroke-width": width, "stroke-dasharray": dashes };
  return make("polyline", { points: points.join(" "), fill: "none", ...style });
}

/** For a picture that is saved without the page's own legend. */
export const legendOf = (marks) =>
  make("p", { class: "added-legend" }, ...marks.map((mark) => make("span", {}, sample(mark), mark.label)));

/** A row in the plane: a ring while it is free, and otherwise a disc in the colour of `mark`. */
export const rowMark = (label, mark = "candidate") => ({
  label,
  colour: `var(--${mark})`,
  symbol: mark === "candidate" ? "circle-open" : "circle",
});

/** For a legend: the mark's symbol, if it has one, on a line of its `width`, if it has that. */
export function sample(mark) {
  const length = mark.width ? 34 : 16;
  return make(
    "svg",
    { class: "sample", viewBox: `0 0 ${length} 16`, style: `width: ${length / 16}rem`, "aria-hidden": true },
    mark.width > 0 && stroke(mark, [[0, 8], [length, 8]], mark.width),
    mark.symbol && marker(mark, length / 2, 8, 5.5),
  );
}
