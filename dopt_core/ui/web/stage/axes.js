// A grid with its ticks and titles.

import { make } from "../shared/dom.js";

// In pixels.
const LEAST_SPACING = 34;

function tickLabel(text, attributes) {
  const [base, power] = text.split(/<\/?sup>/);
  const raised = power ? [make("tspan", { dy: -6, "font-size": "75%" }, power)] : [];
  return make("text", attributes, base, ...raised);
}

/** A tick is its pixel and its text. `ticks` and `titles` are for x, and then for y. */
export function drawAxes(box, [across, up], titles, { hasUprights = true } = {}) {
  const parts = up.flatMap(([y, text]) => [
    make("line", { class: "grid", x1: box.left, x2: box.right, y1: y, y2: y }),
    tickLabel(text, { x: box.left - 6, y: y + 5, "text-anchor": "end" }),
  ]);
  const stride = Math.ceil((across.length * LEAST_SPACING) / (box.right - box.left));
  across.forEach(([x, text], index) => {
    if (hasUprights) parts.push(make("line", { class: "grid", x1: x, x2: x, y1: box.top, y2: box.bottom }));
    if (index % stride === 0) parts.push(tickLabel(text, { x, y: box.bottom + 20 }));
  });
  const upright = `translate(14 ${(box.top + box.bottom) / 2}) rotate(-90)`;
  const under = { class: "title", x: (box.left + box.right) / 2, y: box.bottom + 39 };
  return [...parts, make("text", { class: "title", transform: upright }, titles[1]), make("text", under, titles[0])];
}
