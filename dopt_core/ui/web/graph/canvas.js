// Turns mouse, pen, touch and keys into edits of the sketch.

import { offerSaving } from "../saving/menu.js";
import { onResize, zoom } from "../shared/dom.js";
import { drawControls } from "./controls.js";
import { distance, drawPicture, edgeAt, vertexAt } from "./picture.js";
import { edgeKey, selectEdge, selection } from "./shared.js";
import { Sketch, copyOf, unusedName } from "./sketch.js";

// These outlive the element, so a change of page costs neither a stroke nor the undo history.
const sketch = new Sketch();
let tool = "draw";

const ARROWS = { arrowdown: [0, 1], arrowright: [1, 0], arrowup: [0, -1], arrowleft: [-1, 0] };
// In the canvas's units; the fine step is taken with Shift.
const STEP = { usual: 10, fine: 1 };
// In screen pixels. A finger needs more room than a mouse.
const REACH = {
  mouse: { vertex: 0, edge: 8, drag: 5 },
  touch: { vertex: 22, edge: 14, drag: 10 },
};

// The item one step on, round and round. From none, that is the first or the last.
function following(items, current, direction) {
  const from = current === null && direction < 0 ? 0 : items.indexOf(current);
  return items.at((from + direction) % items.length) ?? null;
}

export default class {
  anchor = null;
  press = null;
  // Where held arrow keys have taken a vertex. Letting go makes it one edit, and one step to undo.
  nudge = null;
  refusal = "";

  constructor(root, { signal, report }) {
    sketch.transmit = (message) => report("message", message);
    this.root = root.querySelector(".canvas");
    this.svg = root.querySelector("svg.picture");
    const on = (target, type, handle) => target.addEventListener(type, handle, { signal });
    const act = (action) => (event) => {
      this.refusal = "";
      if (!(event.key?.toLowerCase() in ARROWS)) this.settle();
      action.call(this, event);
      this.draw();
    };
    on(this.svg, "pointerdown", act(this.begin));
    on(this.svg, "pointermove", (event) => this.follow(event));
    on(this.svg, "pointerup", act(this.finish));
    on(this.svg, "pointercancel", act(() => (this.press = null)));
    on(this.svg, "contextmenu", (event) => event.preventDefault());
    on(this.root, "keydown", act(this.obeyKey));
    on(this.svg, "keyup", () => this.settle());
    on(this.svg, "blur", () => this.settle());
    on(this.root.querySelector(".toolbar"), "click", act(this.obeyButton));
    on(selection, "change", () => this.draw());
    onResize(this.svg, () => this.draw(), signal);
    offerSaving(root.querySelector(".frame"), {
      name: () => `Graph of ${sketch.state.vertices.size} vertices and ${sketch.state.edges.size} edges`,
      legend: () => this.data.marks.legend,
    });
  }

  show(data) {
    sketch.receive(data.sketch);
    if (!this.data) sketch.send();
    if (data.picking && !this.data?.picking) selection.key = null;
    this.data = data;
    this.marks = {
      edges: new Map(data.marks.edges.map(([u, v, mark]) => [edgeKey(u, v), mark])),
      vertices: new Map(data.marks.vertices),
      triangles: data.marks.triangles,
    };
    this.svg.setAttribute("viewBox", `0 0 ${data.size.join(" ")}`);
    this.draw();
  }

  get scale() {
    return this.svg.getScreenCTM()?.a || 1;
  }

  get radius() {
    const count = sketch.state.vertices.size;
    const legible = (11 * zoom(11)) / this.scale;
    return count > 30 ? 11 : Math.min(Math.max(count > 18 ? 13 : 16, legible), 22);
  }

  inside(point) {
    const margin = this.radius + 2;
    return this.data.size.map((length, axis) =>
      Math.round(Math.min(Math.max(point[axis], margin), length - margin)),
    );
  }

  locate(event) {
    const toCanvas = this.svg.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toCanvas);
    const [width, height] = this.data.size;
    const reach = REACH[event.pointerType] ?? REACH.mouse;
    const vertexReach = Math.max(this.radius + 4, reach.vertex / this.scale);
    const vertex = vertexAt(sketch.state, [x, y], vertexReach);
    // While picking, a near miss is meant for the edge, not for a new vertex.
    const edgeReach = (reach.edge * (this.data.picking ? 2 : 1)) / this.scale;
    return {
      point: [x, y],
      place: this.inside([x, y]),
      isInside: x >= 0 && y >= 0 && x <= width && y <= height,
      vertex,
      // A new vertex here would overlap this one.
      near: vertex ?? vertexAt(sketch.state, this.inside([x, y]), 2 * this.radius + 2),
      edge: vertex === null ? edgeAt(sketch.state, [x, y], edgeReach) : null,
      dragReach: reach.drag / this.scale,
    };
  }

  begin(event) {
    if (!event.isPrimary || event.button === 1) return;
    this.svg.setPointerCapture(event.pointerId);
    this.svg.focus({ preventScroll: true });
    const start = this.locate(event);
    const action = event.button === 2 ? "erase" : event.shiftKey ? "move" : tool;
    this.press = { id: event.pointerId, action, start, now: start, dragged: false };
  }

  follow(event) {
    const { press } = this;
    const now = this.locate(event);
    this.svg.classList.toggle("over", now.vertex !== null || now.edge !== null);
    if (press?.id !== event.pointerId) return;
    press.now = now;
    press.dragged ||= distance(now.point, press.start.point) > now.dragReach;
    this.draw();
  }

  finish(event) {
    if (this.press?.id !== event.pointerId) return;
    this.follow(event);
    const { action, start, now, dragged } = this.press;
    this.press = null;
    if (action === "erase") {
      if (!dragged || start.vertex === now.vertex) this.erase(start);
    } else if (start.edge !== null && !dragged) this.touchEdge(start.edge);
    else if (action === "move") {
      if (dragged && sketch.state.vertices.has(start.vertex)) {
        sketch.change((state) => state.vertices.set(start.vertex, now.place));
      }
    } else this.drawFrom(...[start, now].map((end) => ({ ...end, vertex: end.near })));
  }

  drawFrom(start, now) {
    if (start.vertex !== null && start.vertex === now.vertex) this.touchVertex(now.vertex);
    else if (!now.isInside) this.anchor = null;
    else if (distance(start.point, now.point) > 2 * this.radius || start.vertex !== null || now.vertex !== null) {
      this.join(start, now);
    } else this.add(start);
  }

  touchEdge(key) {
    this.anchor = null;
    if (!this.data.picking) selectEdge(selection.key === key ? null : key);
    else sketch.change((state) => state.edges.set(key, !state.edges.get(key)));
  }

  touchVertex(vertex) {
    selectEdge(null);
    if (this.anchor === null) this.anchor = vertex;
    else if (this.anchor === vertex) this.anchor = null;
    else this.join({ vertex: this.anchor }, { vertex });
  }

  add(spot) {
    this.anchor = null;
    if (this.hasRoomFor(1)) sketch.change((state) => this.vertexFor(spot, state));
  }

  // An end with no vertex under it gets a new one.
  join(...ends) {
    this.anchor = null;
    if (!this.hasRoomFor(ends.filter(({ vertex }) => vertex === null).length)) return;
    sketch.change((state) => {
      const key = edgeKey(...ends.map((end) => this.vertexFor(end, state)));
      if (!state.edges.has(key)) state.edges.set(key, false);
    });
  }

  vertexFor({ vertex, place }, state) {
    if (vertex !== null) return vertex;
    const name = unusedName(state);
    state.vertices.set(name, place);
    return name;
  }

  hasRoomFor(count) {
    const { maxVertices } = this.data;
    if (sketch.state.vertices.size + count <= maxVertices) return true;
    this.refusal = `A graph may have at most ${maxVertices} vertices, so none was added.`;
    return false;
  }

  erase({ vertex, edge }) {
    this.anchor = null;
    sketch.change((state) => state.vertices.delete(vertex) || state.edges.delete(edge));
  }

  selectVertex(direction) {
    selectEdge(null);
    this.anchor = following([...sketch.state.vertices.keys()], this.anchor, direction);
  }

  push([dx, dy], step) {
    const [x, y] = this.nudge?.place ?? sketch.state.vertices.get(this.anchor);
    this.nudge = { vertex: this.anchor, place: this.inside([x + dx * step, y + dy * step]) };
  }

  settle() {
    const { vertex, place } = this.nudge ?? {};
    this.nudge = null;
    if (!sketch.state?.vertices.has(vertex)) return;
    sketch.change((state) => state.vertices.set(vertex, place));
    this.draw();
  }

  obeyButton(event) {
    const { tool: chosen, command } = event.target.closest("button")?.dataset ?? {};
    this.anchor = null;
    if (chosen) tool = chosen;
    else if (command === "clear") {
      sketch.change((state) => state.vertices.clear());
      tool = "draw";
    } else if (command) sketch[command]();
    // A button that has just been disabled would take the keyboard's shortcuts with it.
    if (command && event.detail) this.svg.focus({ preventScroll: true });
  }

  obeyKey(event) {
    const key = event.key.toLowerCase();
    const withControl = event.ctrlKey || event.metaKey;
    if (withControl && key === "z") sketch[event.shiftKey ? "redo" : "undo"]();
    else if (withControl && key === "y") sketch.redo();
    else if (key === "delete" || key === "backspace") {
      this.erase({ vertex: this.anchor, edge: selection.key });
    } else if (key === "v" && !withControl && !event.altKey) {
      this.svg.focus({ preventScroll: true });
      this.selectVertex(event.shiftKey ? -1 : 1);
    } else if (event.target === this.svg && key in ARROWS) {
      const [dx, dy] = ARROWS[key];
      if (this.anchor !== null) this.push([dx, dy], event.shiftKey ? STEP.fine : STEP.usual);
      else selectEdge(following([...sketch.state.edges.keys()], selection.key, dx + dy));
    } else if (event.target === this.svg && key === " " && selection.key && this.data.picking) {
      this.touchEdge(selection.key);
    } else if (key === "escape") {
      this.anchor = this.press = null;
      selectEdge(null);
    } else return;
    event.preventDefault();
  }

  draw() {
    if (!this.data) return;
    let { state } = sketch;
    if (!state.vertices.has(this.anchor)) this.anchor = null;
    if (selection.key !== null && !state.edges.has(selection.key)) return selectEdge(null);
    const { action, start, now, dragged } = this.press ?? {};
    let band = null;
    if (dragged && action === "draw") {
      band = [start, now].map(({ near, place }) => state.vertices.get(near) ?? place);
    } else if (dragged && action === "move" && state.vertices.has(start.vertex)) {
      state = copyOf(state);
      state.vertices.set(start.vertex, now.place);
    } else if (state.vertices.has(this.nudge?.vertex)) {
      state = copyOf(state);
      state.vertices.set(this.nudge.vertex, this.nudge.place);
    }
    const { picking, size, answer } = this.data;
    const { marks, radius, anchor, refusal } = this;
    drawPicture(this.svg, state, { marks, radius, anchor, band, picking, size });
    drawControls(this.root, sketch, { tool, picking, anchor, refusal, answer });
  }
}
