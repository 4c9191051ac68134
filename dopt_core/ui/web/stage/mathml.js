// The little LaTeX that the steps use, as MathML. Streamlit's KaTeX is out of a component's reach.

import { make } from "../shared/dom.js";

const TOKEN = /\\(?:text|mathcal|begin|end)\{[^}]*\}|\\[a-z]+|\\.|\d(?:[\d.]|\{,\})*|\S/g;
const LETTERS = { "\\alpha": "α", "\\phi": "ϕ", "\\sigma": "σ", "\\pi": "π" };
const WORDS = { "\\top": "⊤", "\\infty": "∞" };
const SIGNS = { "\\cdot": "⋅", "\\times": "×", "\\le": "≤", "\\prod": "∏", "\\{": "{", "\\}": "}", "-": "−" };
// MathML never breaks a line, so each of these begins a new element.
const BREAKS = ["=", "\\le", "\\cdot"];

function node(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function atom(tokens) {
  const token = tokens.shift();
  const [, command, argument] = token.match(/^\\(\w+)\{(.*)\}$/) ?? [];
  if (token === "{") return node("mrow", {}, ...enclosed(tokens, ["}"]).nodes);
  if (token === "\\det") return node("mo", { lspace: 0, rspace: tokens[0] === "(" ? 0 : "0.17em" }, "det");
  if (command === "text") return node("mtext", {}, argument.replaceAll(" ", "\u00a0"));
  if (command === "mathcal") return node("mi", { mathvariant: "normal", class: "script" }, argument);
  if (/^\d/.test(token) || token in WORDS) return node("mn", {}, WORDS[token] ?? token.replaceAll("{,}", ","));
  if (/^[A-Za-z]$/.test(token) || token in LETTERS) return node("mi", { mathvariant: "normal" }, LETTERS[token] ?? token);
  return node("mo", { stretchy: false, ...(BREAKS.includes(token) && { form: "infix" }) }, SIGNS[token] ?? token);
}

function term(tokens) {
  const base = atom(tokens);
  const [below, above] = ["_", "^"].map((mark) => tokens[0] === mark && tokens.shift() && atom(tokens));
  if (!below && !above) return base;
  return node(`m${below ? "sub" : ""}${above ? "sup" : ""}`, {}, ...[base, below, above].filter(Boolean));
}

/** Up to one of `ends`, which is used up too. */
function enclosed(tokens, ends) {
  const nodes = [];
  while (!ends.includes(tokens[0])) nodes.push(term(tokens));
  return { nodes, end: tokens.shift() };
}

/** Its brackets are borders: stretching a character needs a font that few machines have. */
function matrix(tokens) {
  const table = node("mtable", {}, node("mtr", {}));
  for (let cell; cell?.end !== "\\end{bmatrix}"; ) {
    cell = enclosed(tokens, ["&", "\\\\", "\\end{bmatrix}"]);
    table.lastChild.append(node("mtd", {}, ...cell.nodes));
    if (cell.end === "\\\\") table.append(node("mtr", {}));
  }
  return make("span", { class: "matrix" }, make("i"), node("math", {}, table), make("i"));
}

/** One statement, in pieces that can wrap. */
export function typeset(latex) {
  const tokens = latex.match(TOKEN);
  const pieces = [];
  while (tokens.length) {
    if (tokens[0] === "\\begin{bmatrix}" && tokens.shift()) pieces.push(matrix(tokens));
    else if (pieces.at(-1)?.localName === "math" && !BREAKS.includes(tokens[0])) pieces.at(-1).append(term(tokens));
    else pieces.push(node("math", {}, term(tokens)));
  }
  return make("p", {}, ...pieces);
}
