// The small arithmetic of a step, from the whitened rows that the server sends. Determinants are
// natural logarithms. tests/browser/test_step_numbers.py holds all of it to dopt_core/bounds.py.

const MOST_SWEEPS = 30;
// A squared singular value this much smaller than the largest is rounding error.
const NOISE = 1e-28;

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const dot = (one, other) => sum(one.map((value, at) => value * other[at]));
export const scaled = (vector, factor) => vector.map((value) => value * factor);
export const transposed = (rows) => rows[0].map((_, at) => rows.map((row) => row[at]));
export const innerProducts = (vectors) => vectors.map((one) => vectors.map((other) => dot(one, other)));
export const identity = (size) => Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(i === j)));

/** Squared singular values, descending, with their axes. Forming YᵀY would lose the small ones. */
function principalAxes(rows, size) {
  const axes = identity(size);
  const columns = axes.map((_, at) => rows.map((row) => row[at]));
  for (let sweep = 0, isTurning = true; isTurning && sweep < MOST_SWEEPS; sweep++) {
    isTurning = false;
    for (let i = 0; i < size; i++) {
      for (let j = i + 1; j < size; j++) {
        const [[a, b], [, c]] = innerProducts([columns[i], columns[j]]);
        if (Math.abs(b) <= 1e-15 * Math.sqrt(a * c)) continue;
        isTurning = true;
        const angle = Math.atan((2 * b) / (a - c)) / 2;
        for (const vectors of [columns, axes]) turn(vectors[i], vectors[j], angle);
      }
    }
  }
  const pairs = columns.map((column, at) => [dot(column, column), axes[at]]).sort(([one], [other]) => other - one);
  return { squares: pairs.map(([square]) => (square < NOISE * pairs[0][0] ? 0 : square)), axes: pairs.map(([, axis]) => axis) };
}

function turn(one, other, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  one.forEach((x, at) => ([one[at], other[at]] = [cos * x + sin * other[at], cos * other[at] - sin * x]));
}

/** The reach of these points in the plane: x D⁻¹ xᵀ ≤ 1, for their D. */
export function reachEllipse(points) {
  const { squares, axes } = principalAxes(points, 2);
  return { radii: squares.map(Math.sqrt), angle: Math.atan2(axes[0][1], axes[0][0]) };
}

/** Rows whose D is that of `counts[i]` copies of row i. */
export const repeated = (rows, counts) => rows.map((row, at) => scaled(row, Math.sqrt(counts[at])));

/** An example with its sliders at one position, and the rows that the student picked. */
export class Working {
  /** `example` is figures/lessons/walk.py's. */
  constructor(example, alphaStop, extra, picks) {
    Object.assign(this, example, example.whitenings[alphaStop], { extra });
    const { rows, forced, replicated, whitened, cholesky } = this;
    this.columns = rows[0].length;
    this.spare = rows.map((_, row) => (replicated ? extra : Number(!forced.includes(row))));
    this.free = [...rows.keys()].filter((row) => this.spare[row]);
    this.logForced = 2 * sum(cholesky.map((line, at) => Math.log(line[at])));
    this.squaredLengths = whitened.map((row) => dot(row, row));
    this.byLength = this.free.toSorted((one, other) => this.squaredLengths[other] - this.squaredLengths[one]);
    this.picks = [...new Set(picks)].filter((row) => this.spare[row]);
    this.longest = this.filled([]);
    this.chosen = this.filled(this.picks);
    this.cloud = this.axesOf(this.spare);
    this.own = this.axesOf(this.counts(this.chosen));
  }

  /** A row for each run to add: the picks in turn if they may repeat, or else then the longest. */
  filled(picks) {
    if (!this.replicated) return [...new Set([...picks, ...this.byLength])].slice(0, this.extra);
    const rota = picks.length ? picks : this.byLength.slice(0, 1);
    return Array.from({ length: this.extra }, (_, run) => rota[run % rota.length]);
  }

  /** The picks after a click on `row`. Taking one in drops the oldest, if there is no room. */
  toggled(row) {
    const now = [...new Set(this.chosen)];
    if (!now.includes(row)) return [row, ...now].slice(0, this.extra);
    const others = now.filter((other) => other !== row);
    const standIn = this.byLength.find((other) => !now.includes(other)) ?? row;
    return this.replicated && others.length ? others : [standIn, ...others];
  }

  counts(list) {
    return this.rows.map((_, row) => list.filter((other) => other === row).length);
  }

  axesOf(counts) {
    return principalAxes(repeated(this.whitened, counts), this.columns);
  }

  /** The logarithm of each edge's factor in the upright box. */
  edgeFactors(list) {
    return list.map((row) => Math.log1p(this.squaredLengths[row]));
  }

  /** The same for the longest axes, one for each run to add. */
  axisFactors({ squares }, runs = this.extra) {
    return squares.slice(0, runs).map(Math.log1p);
  }

  /** The first two edges of the box of these rows, laid in the plane, and the same upright. */
  box(list) {
    const rows = list.slice(0, 2).map((row) => this.whitened[row]);
    const [first = 0, second = 0] = rows.map((row) => Math.sqrt(1 + dot(row, row)));
    const logFace = sum(principalAxes(rows, this.columns).squares.map(Math.log1p));
    const leaning = second ? [dot(...rows) / first, Math.exp(logFace / 2) / first] : [0, 0];
    return { slanted: [[first, 0], leaning], upright: [[first, 0], [0, second]], logFace };
  }

  /** Two directions to draw X along: its last columns, since a first one is often a constant. */
  get plane() {
    return this.columns === 1 ? [[1], [0]] : identity(this.columns).slice(-2);
  }

  /** The same for whitened rows. In a round cloud, rounding error must not be what chooses. */
  get whitenedPlane() {
    const { squares, axes } = this.cloud;
    return this.columns <= 2 || squares.at(-1) >= (1 - 1e-9) * squares[0] ? this.plane : axes.slice(0, 2);
  }
}

export const shadows = (rows, plane) => rows.map((row) => plane.map((direction) => dot(row, direction)));
