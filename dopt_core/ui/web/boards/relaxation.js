// The arithmetic that has to keep up with a hand, for two columns and no forced rows.
// A browser test holds it to `tangent` in bounds.py.

const SINGULAR = 1e-9;
export const AT_LIMIT = 1e-9;

const sum = (values) => values.reduce((total, value) => total + value, 0);

// D's upper triangle, and its determinant.
export function informationOf(points, weights) {
  const entry = (i, j) => sum(points.map((point, row) => weights[row] * point[i] * point[j]));
  const [a, b, c] = [entry(0, 0), entry(0, 1), entry(1, 1)];
  return { information: [a, b, c], det: Math.max(a * c - b * b, 0) };
}

// Deals `runs` to the rows with the largest values, at most `cap` each.
export function fillLargestFirst(values, cap, runs) {
  const fill = values.map(() => 0);
  for (const row of [...values.keys()].sort((i, j) => values[j] - values[i])) {
    fill[row] = Math.min(cap, runs - sum(fill));
  }
  return fill;
}

// Null where D(w) is singular. Bounds are determinants here, not their logarithms.
export function tangent(points, weights, cap, runs) {
  const { information, det } = informationOf(points, weights);
  if (det < SINGULAR) return null;
  const [a, b, c] = information;
  const variances = points.map(([x, y]) => (c * x * x - 2 * b * x * y + a * y * y) / det);
  const fill = fillLargestFirst(variances, cap, runs);
  const total = sum(variances.map((g, row) => g * fill[row]));
  const threshold = Math.min(...variances.filter((_, row) => fill[row] > 0));
  const bound = det * (total / 2) ** 2;
  const ifMoved = variances.map((g) => bound * Math.exp((-2 / total) * Math.abs(g - threshold)));
  return { information, det, variances, fill, total, threshold, bound, ifMoved };
}

// Sets one weight and keeps the sum. Rows between their limits give or take first, so that a
// weight that was put at 0 or at the cap stays there for as long as it can.
export function reweigh(before, row, weight, cap) {
  const weights = before.with(row, Math.min(Math.max(weight, 0), cap));
  for (let turn = 0; turn < weights.length; turn++) {
    const owed = sum(before) - sum(weights);
    if (Math.abs(owed) < AT_LIMIT) break;
    const room = (other) => (owed > 0 ? cap - weights[other] : weights[other]);
    const able = [...weights.keys()].filter((other) => other !== row && room(other) > AT_LIMIT);
    const loose = able.filter((other) => Math.min(weights[other], cap - weights[other]) > AT_LIMIT);
    const movers = loose.length ? loose : able;
    const shares = movers.map((other) => (loose.length ? weights[other] : 1));
    movers.forEach((other, index) => {
      const moved = weights[other] + (owed * shares[index]) / sum(shares);
      weights[other] = Math.min(Math.max(moved, 0), cap);
    });
  }
  return weights;
}
