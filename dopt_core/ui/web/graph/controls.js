// The toolbar above the picture, and the hint below it.

import { counted } from "../shared/words.js";

const HINTS = {
  draw: "Click to add a vertex. Drag between two vertices, or click one and then the other, to join them. V selects a vertex for the arrow keys to move.",
  move: "Drag a vertex to move it. Or press V to select one, and use the arrow keys.",
  erase: "Click a vertex or an edge to delete it.",
  picking: "Click an edge to pick it, and again to put it back. Or use the arrow keys and Space.",
};

function selectedHint(vertex, tool) {
  const joining = tool === "draw" ? " Click another vertex to join the two." : "";
  return `Vertex ${vertex} is selected.${joining} Arrow keys move it, V selects the next, and Esc lets go.`;
}

export function drawControls(root, { state, past, future, pending }, { tool, picking, anchor, refusal, answer }) {
  const { vertices, edges } = state;
  const available = { undo: past.length, redo: future.length, clear: vertices.size };
  for (const button of root.querySelectorAll(".toolbar button")) {
    if (button.dataset.tool) button.ariaPressed = button.dataset.tool === tool;
    else button.disabled = !available[button.dataset.command];
  }
  root.dataset.tool = tool;
  root.dataset.saved = !pending.length;
  root.querySelector(".tally").textContent =
    `${counted(vertices.size, "vertex", "vertices")}, ${counted(edges.size, "edge")}`;
  root.querySelector(".answer b").textContent = (!pending.length && answer) || "Deciding";
  const usual = picking && tool !== "erase" ? "picking" : tool;
  const hint = root.querySelector(".hint");
  const text = refusal || (anchor === null ? HINTS[usual] : selectedHint(anchor, tool));
  if (hint.textContent !== text) hint.textContent = text;
  hint.classList.toggle("refusal", Boolean(refusal));
}
