// The tree's traces that follow the moment: the chosen path, and what is collapsed below.

import { grouped } from "../shared/dom.js";
import { ACTIVE, BRANCHED } from "./proof.js";

// In pixels. Collapsed subtrees nearer than this are shown as one.
const MERGED_WITHIN = { x: 46, y: 60 };
const BAR = { gap: 5, height: 34, width: 17, room: 54 };
const SYMBOL_FITS = 9;
const SHORT = new Intl.NumberFormat("en", { notation: "compact" });

const trace = (uid, mode, points, rest) => ({
  type: "scatter",
  uid,
  mode,
  x: points.map((point) => point?.[0] ?? null),
  y: points.map((point) => point?.[1] ?? null),
  cliponaxis: false,
  hoverinfo: "skip",
  ...rest,
});

export function chosenPath({ proof }, node) {
  const points = proof.pathTo(node).map((above) => [proof.x[above], proof.y[above]]);
  const color = proof.causes[BRANCHED].colour;
  const ring = { symbol: "circle-open", size: 26, color, line: { width: 3 } };
  return [
    trace("path", "lines", points, { line: { color, width: 3 } }),
    trace("selected", "markers", points.slice(-1), { marker: ring, cliponaxis: true }),
  ];
}

/** A bar under each collapsed part, divided by how its subproblems ended. */
export function collapsedBars(scene, screen) {
  const { causes } = scene.proof;
  const bars = merged(scene, screen);
  const pieces = causes.map(() => ({ ends: [], middles: [] }));
  for (const { x, y, counts } of bars) {
    const ended = counts.reduce((sum, count) => sum + count) - counts[BRANCHED];
    let top = y + BAR.gap;
    for (let cause = counts.length - 1; cause >= 0; cause--) {
      const tall = cause === BRANCHED ? 0 : (BAR.height * counts[cause]) / ended;
      if (tall > 0) pieces[cause].ends.push(screen.unplace(x, top), screen.unplace(x, top + tall), null);
      if (tall >= SYMBOL_FITS) pieces[cause].middles.push({ at: screen.unplace(x, top + tall / 2), cause });
      top += tall || 0;
    }
  }
  if (!bars.length) return [];
  const stripes = pieces.flatMap(({ ends }, cause) => {
    const look = { line: { color: causes[cause].colour, width: BAR.width, simplify: false }, opacity: cause === ACTIVE ? 0.3 : 1 };
    return ends.length ? trace(`collapsed-${cause}`, "lines", ends, look) : [];
  });
  const middles = pieces.flatMap((piece) => piece.middles);
  const symbols = {
    symbol: middles.map(({ cause }) => causes[cause].symbol),
    color: middles.map(({ cause }) => (cause === ACTIVE ? causes[cause].colour : "#ffffff")),
    size: 7,
  };
  const totals = bars.map(({ counts }) => counts.reduce((sum, count) => sum + count));
  const causesIn = ({ counts }) => causes.flatMap(({ label }, cause) => (counts[cause] ? `${label} ${grouped(counts[cause])}` : []));
  return [
    ...stripes,
    trace("collapsed-symbols", "markers", middles.map(({ at }) => at), { marker: symbols }),
    trace("collapsed", "text", bars.map(({ x, y }) => screen.unplace(x, y + BAR.gap + BAR.height + 8)), {
      text: totals.map((total) => `+${SHORT.format(total)}`),
      hovertext: bars.map((bar) => ["Collapsed here:", ...causesIn(bar)].join("<br>")),
      hoverinfo: "text",
      customdata: bars.map(({ node }) => node + 1),
      meta: { totals },
    }),
  ];
}

/** Each part in view takes in the later ones near it, so the counts add up to the whole. */
function merged(scene, screen) {
  const bars = [];
  for (let node = 0; node < scene.size; node++) {
    if (!scene.hasBelow[node]) continue;
    const counts = scene.line(scene.counts, node);
    const [x, depth] = screen.place(scene.proof.x[node], scene.proof.y[node]);
    if (x < 0 || x > screen.across || depth < 0 || depth > screen.down) continue;
    const y = Math.min(depth, screen.down - BAR.room);
    const near = bars.find((bar) => Math.abs(bar.x - x) < MERGED_WITHIN.x && Math.abs(bar.y - y) < MERGED_WITHIN.y);
    if (near) counts.forEach((count, cause) => (near.counts[cause] += count));
    else bars.push({ node, x, y, counts: counts.slice() });
  }
  return bars;
}
