// Draws a state as SVG, and finds what lies under a point. Names only ever become text nodes.

import { make } from "../shared/dom.js";
import { edgeKey, selection } from "./shared.js";

const LETTERS_IN_A_VERTEX = 2;
const LETTERS_IN_A_LABEL = 12;
// A longer name keeps its end too, where names that begin alike differ.
const FIRST_LETTERS = 6;

const classes = (...names) => names.filter(Boolean).join(" ");
export const distance = ([x1, y1], [x2, y2]) => Math.hypot(x2 - x1, y2 - y1);
const line = ([x1, y1], [x2, y2], attributes) => make("line", { x1, y1, x2, y2, ...attributes });

function distanceToSegment(point, from, to) {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const along = ((point[0] - from[0]) * dx + (point[1] - from[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.min(1, Math.max(0, along));
  return distance(point, [from[0] + share * dx, from[1] + share * dy]);
}

function nearest(entries, reach, measure) {
  let found = null;
  for (const [key, value] of entries) {
    const gap = measure(key, value);
    if (gap <= reach) [found, reach] = [key, gap];
  }
  return found;
}

export const vertexAt = (state, point, reach) =>
  nearest(state.vertices, reach, (_, place) => distance(point, place));

export const edgeAt = (state, point, reach) =>
  nearest(state.edges, reach, (key) =>
    distanceToSegment(point, ...JSON.parse(key).map((name) => state.vertices.get(name))),
  );

function edgeShapes(state, { marks, picking }) {
  const rank = (key) => (key === selection.key ? 2 : isStrong(key) ? 1 : 0);
  const isStrong = (key) => (picking ? state.edges.get(key) : marks.edges.has(key));
  return [...state.edges.keys()]
    .sort((one, other) => rank(one) - rank(other))
    .flatMap((key) => {
      const ends = JSON.parse(key);
      const places = ends.map((name) => state.vertices.get(name));
      const mark = isStrong(key) ? marks.edges.get(key) : undefined;
      const edge = line(...places, {
        class: classes("edge", isStrong(key) ? "strong" : (picking || marks.edges.size) && "faint"),
        style: mark && `--mark: ${mark.colour}; stroke-dasharray: ${mark.dashes}`,
        "data-edge": ends.join(" "),
      });
      const [x, y] = [0, 1].map((axis) => (places[0][axis] + places[1][axis]) / 2);
      const sign = mark?.label && make("text", { class: "label sign", x, y }, mark.label);
      return [rank(key) === 2 && line(...places, { class: "halo" }), edge, sign].filter(Boolean);
    });
}

function vertexShape(name, [x, y], { marks, radius, anchor, size }) {
  const mark = marks.vertices.get(name);
  const letters = [...name];
  const group = make("g", {
    class: classes("vertex", name === anchor && "anchor", mark && "marked", mark?.faint && "faint"),
    style: mark && `--mark: ${mark.colour}`,
    transform: `translate(${x} ${y})`,
    "data-vertex": name,
  });
  group.append(make("title", {}, name), make("circle", { r: radius }));
  if (letters.length <= LETTERS_IN_A_VERTEX) {
    group.append(make("text", { "font-size": 1.1 * radius }, name));
  } else {
    const shown = letters.length > LETTERS_IN_A_LABEL ? [...letters.slice(0, FIRST_LETTERS), "…", ...letters.slice(FIRST_LETTERS + 1 - LETTERS_IN_A_LABEL)] : letters;
    const room = 0.3 * radius * shown.length;
    const place = {
      x: Math.min(Math.max(x, room), size[0] - room) - x,
      y: (y < size[1] / 2 && y > 2.3 * radius) || y > size[1] - 2.3 * radius ? -1.65 * radius : 1.65 * radius,
    };
    group.append(make("text", { class: "label", "font-size": radius, ...place }, shown.join("")));
  }
  return group;
}

export function drawPicture(svg, state, look) {
  const isDrawn = (cycle) =>
    cycle.every((name, index) => state.edges.has(edgeKey(name, cycle.at(index - 1))));
  const triangles = look.marks.triangles.filter(({ corners }) => isDrawn(corners));
  svg.classList.toggle("dense", state.edges.size > 80);
  svg.replaceChildren(
    ...triangles.map(({ corners, colour, faint }) =>
      make("polygon", {
        class: classes("triangle", faint && "faint"),
        fill: colour,
        points: corners.map((name) => state.vertices.get(name)).join(" "),
      }),
    ),
    ...edgeShapes(state, look),
    ...(look.band ? [line(...look.band, { class: "band" })] : []),
    ...[...state.vertices].map(([name, place]) => vertexShape(name, place, look)),
  );
  if (!state.vertices.size) {
    const [x, y] = look.size.map((length) => length / 2);
    svg.append(make("text", { class: "invitation", x, y }, "Click or tap to add a vertex"));
  }
}
