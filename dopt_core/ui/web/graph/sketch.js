// The browser's side of graphs/sketch.py: edits show at once, and are kept until acknowledged.
// A state is { vertices: Map(name → [x, y]), edges: Map(edgeKey → picked) } and is never changed.

import { edgeKey } from "./shared.js";

const UNDO_DEPTH = 200;
// A message can go with the connection. The wait doubles, as a repeat restarts a slow rerun.
const RESEND_MS = { first: 3000, longest: 12000 };

export const copyOf = (state) => ({ vertices: new Map(state.vertices), edges: new Map(state.edges) });

function withoutLooseEdges(state) {
  for (const key of state.edges.keys()) {
    if (!JSON.parse(key).every((name) => state.vertices.has(name))) state.edges.delete(key);
  }
  return state;
}

function editBetween(before, after) {
  const changed = (part) =>
    [...after[part]].filter(([key, value]) => String(before[part].get(key)) !== String(value));
  const lost = (part) => [...before[part].keys()].filter((key) => !after[part].has(key));
  const edit = {
    vertices: changed("vertices").map(([name, place]) => [name, ...place]),
    edges: changed("edges").map(([key, picked]) => [...JSON.parse(key), picked]),
    lostVertices: lost("vertices"),
    lostEdges: lost("edges").map((key) => JSON.parse(key)),
  };
  return Object.values(edit).some((list) => list.length) ? edit : null;
}

function afterEdit(state, { vertices, edges, lostVertices = [], lostEdges = [] }) {
  const next = copyOf(state);
  for (const [name, x, y] of vertices) next.vertices.set(name, [x, y]);
  for (const [u, v, picked] of edges) next.edges.set(edgeKey(u, v), picked);
  for (const name of lostVertices) next.vertices.delete(name);
  for (const [u, v] of lostEdges) next.edges.delete(edgeKey(u, v));
  return withoutLooseEdges(next);
}

export function unusedName(state) {
  let number = 1;
  while (state.vertices.has(String(number))) number += 1;
  return String(number);
}

const BLANK = { vertices: new Map(), edges: new Map() };

export class Sketch {
  author = crypto.getRandomValues(new Uint32Array(2)).join("-");
  session = null;
  serial = 0;
  pending = [];
  past = [];
  future = [];
  state = null;
  transmit = null;
  messages = 0;
  resending = null;

  receive(sent) {
    const isReconnected = this.state && sent.session !== this.session;
    this.session = sent.session;
    if (sent.author === this.author) {
      this.pending = this.pending.filter((edit) => edit.serial > sent.acknowledged);
    }
    const state = this.pending.reduce(afterEdit, afterEdit(BLANK, sent));
    // Loading another graph is a step like any other, so Undo brings the drawing back.
    if (this.state && editBetween(this.state, state)) this.remember();
    this.state = state;
    // A new session has the address's graph, which lacks only the strokes that are still pending.
    if (isReconnected) this.send();
  }

  change(mutate) {
    const next = copyOf(this.state);
    mutate(next);
    if (!editBetween(this.state, withoutLooseEdges(next))) return;
    this.remember();
    this.moveTo(next);
  }

  undo() {
    this.travel(this.past, this.future);
  }

  redo() {
    this.travel(this.future, this.past);
  }

  send(wait = RESEND_MS.first) {
    clearTimeout(this.resending);
    if (!this.pending.length) return;
    const { author, session, pending: edits } = this;
    // Numbered, so that Streamlit does not take a repeat for no change.
    this.transmit({ author, session, edits, number: ++this.messages });
    this.resending = setTimeout(() => this.send(Math.min(2 * wait, RESEND_MS.longest)), wait);
  }

  remember() {
    this.past = [...this.past.slice(1 - UNDO_DEPTH), this.state];
    this.future = [];
  }

  travel(from, to) {
    if (!from.length) return;
    to.push(this.state);
    this.moveTo(from.pop());
  }

  moveTo(state) {
    const edit = editBetween(this.state, state);
    this.state = state;
    if (!edit) return;
    this.pending = [...this.pending, { ...edit, serial: ++this.serial }];
    this.send();
  }
}
