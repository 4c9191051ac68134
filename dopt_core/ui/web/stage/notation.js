// Numbers as people read them, and as LaTeX.

const [PLAIN, RAISED, LOWERED] = ["-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "₋₀₁₂₃₄₅₆₇₈₉"];
const respelt = (text, from, to) => [...String(text)].map((letter) => to[from.indexOf(letter)]).join("");
export const raised = (power) => respelt(power, PLAIN, RAISED);
export const lowered = (index) => respelt(index, PLAIN, LOWERED);

const formats = {};
const inFull = (value, digits) => (formats[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits })).format(value);

/** From its natural logarithm. Those that the legend shows are worded by the server instead. */
export function fromLog(log, digits = 5) {
  if (!Number.isFinite(log)) return log > 0 ? "∞" : "0";
  const power = Math.floor(log / Math.LN10 + 1e-9);
  if (power >= -4 && power < 7) return inFull(Math.exp(log), Math.max(digits, power + 1));
  const mantissa = inFull(Math.exp(log - power * Math.LN10), digits);
  return mantissa === "1" ? `10${raised(power)}` : `${mantissa} × 10${raised(power)}`;
}

export const numeral = (value, digits) => (value < 0 ? "−" : "") + fromLog(Math.log(Math.abs(value)), digits);

/** A number's text, as LaTeX. */
export const tex = (text) =>
  text
    .replaceAll(",", "{,}")
    .replace("−", "-")
    .replace("∞", "\\infty")
    .replace(" × ", "{\\times}")
    .replace(/[⁻⁰¹²³⁴-⁹]+/, (power) => `^{${respelt(power, RAISED, PLAIN)}}`);

export function texMatrix(rows) {
  const noise = 1e-14 * Math.max(...rows.flat().map(Math.abs));
  const lines = rows.map((row) => row.map((entry) => tex(numeral(Math.abs(entry) < noise ? 0 : entry, 4))).join(" & "));
  return `\\begin{bmatrix} ${lines.join(" \\\\ ")} \\end{bmatrix}`;
}

export const texRows = (rows) => `\\{${rows.map((row) => row + 1).join(", ")}\\}`;

/** (1 + a) ⋅ (1 + b), with a run of equal factors as a power. */
export function texFactors(squares) {
  const runs = [];
  for (const [at, square] of squares.entries()) {
    const factor = square === squares[at - 1] ? runs.at(-1).factor : `(1 + ${tex(numeral(square))})`;
    if (runs.at(-1)?.factor === factor) runs.at(-1).count++;
    else runs.push({ factor, count: 1 });
  }
  return runs.map(({ factor, count }) => (count > 1 ? `${factor}^{${count}}` : factor)).join(" \\cdot ") || "1";
}
