// Redraws part of the page as one plain SVG on a light ground. It has no styles, classes or
// foreign objects, which slide programs do not read.

import { make } from "../shared/dom.js";
import { embeddedFonts } from "./fonts.js";
import { clipped, copyDrawing, faceOf, paint } from "./shapes.js";

const PADDING = 12;
const LEFT_OUT = "button, input, .save, .modebar-container, .katex-mathml";
const SIDES = ["Top", "Right", "Bottom", "Left"];

/** While it is read, the picture has the class "saving", and `legend` hangs under it. */
export async function snapshot(picture, name, legend) {
  const { scrollTop, scrollLeft } = picture;
  picture.classList.add("saving");
  Object.assign(picture.style, { colorScheme: "light", color: "var(--text)" });
  if (legend) picture.append(legend);
  let reader, parts;
  try {
    reader = new Reader(picture);
    parts = reader.read(picture, false);
  } finally {
    legend?.remove();
    Object.assign(picture.style, { colorScheme: "", color: "" });
    getComputedStyle(picture).color; // The theme must be back before transitions are.
    picture.classList.remove("saving");
    Object.assign(picture, { scrollTop, scrollLeft });
  }
  const { left, top, right, bottom } = reader.extent;
  const [x, y] = [left - PADDING, top - PADDING].map(Math.floor);
  const [width, height] = [right + PADDING - x, bottom + PADDING - y].map(Math.ceil);
  const ground = make("rect", { x, y, width, height, fill: "#ffffff" });
  const svg = make("svg", { width, height, viewBox: `${x} ${y} ${width} ${height}` }, make("title", {}, name), ground);
  svg.append(...parts);
  svg.append(await embeddedFonts(svg));
  return svg;
}

class Reader {
  extent = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };

  constructor(picture) {
    this.origin = picture.getBoundingClientRect();
    this.fromScreen = new DOMMatrix().translate(-this.origin.x, -this.origin.y);
  }

  /** `isClipped` says that an ancestor has claimed the room that this may take. */
  read(element, isClipped) {
    const style = getComputedStyle(element);
    if (element.matches(LEFT_OUT) || style.display === "none" || style.opacity === "0") return [];
    const box = this.boxOf(element.getBoundingClientRect());
    const clips = /hidden|clip/.test(style.overflowX) && style.display !== "inline";
    let parts;
    if (element instanceof SVGElement) {
      parts = [copyDrawing(element, box, this.fromScreen)];
      if (!isClipped) this.claim(box);
    } else {
      parts = frameOf(style, box);
      if (!isClipped && (parts.length || clips)) this.claim(box);
      const inside = [...element.childNodes].flatMap((child) => {
        if (child instanceof Text) return this.lines(child, style, isClipped || clips);
        return child instanceof Element ? this.read(child, isClipped || clips) : [];
      });
      parts = parts.concat(clips && inside.length ? clipped(box, inside) : inside);
    }
    return style.opacity === "1" ? parts : [make("g", { opacity: style.opacity }, ...parts)];
  }

  /** Each line of a text, held to the width that it has here in case its font is missing there. */
  lines(node, style, isClipped) {
    if (style.visibility !== "visible") return [];
    return linesOf(node).map(([text, rectangle]) => {
      const box = this.boxOf(rectangle);
      if (!isClipped) this.claim(box);
      const [face, rise] = [{ ...faceOf(style), ...paint("fill", style.color) }, ascentShare(style)];
      let place = { x: box.x, y: round(box.y + rise * box.height), textLength: box.width, lengthAdjust: "spacingAndGlyphs" };
      if (style.writingMode.startsWith("vertical")) {
        const turn = `translate(${round(box.x + rise * box.width)} ${box.y + box.height}) rotate(-90)`;
        place = { ...place, x: 0, y: 0, textLength: box.height, transform: turn };
      } else if (parseFloat(style.letterSpacing) > 0) {
        const letter = (one, at) => make("text", { x: round(box.x + (at * box.width) / text.length), y: place.y }, one);
        return make("g", face, ...[...text].map(letter));
      }
      return make("text", { ...face, ...place }, text);
    });
  }

  boxOf({ x, y, width, height }) {
    const lengths = { x: x - this.origin.x, y: y - this.origin.y, width, height };
    return Object.fromEntries(Object.entries(lengths).map(([name, length]) => [name, round(length)]));
  }

  claim({ x, y, width, height }) {
    const { extent } = this;
    if (!width || !height) return;
    [extent.left, extent.top] = [Math.min(extent.left, x), Math.min(extent.top, y)];
    [extent.right, extent.bottom] = [Math.max(extent.right, x + width), Math.max(extent.bottom, y + height)];
  }
}

const round = (length) => Math.round(100 * length) / 100;

/** The background, borders and outline. */
function frameOf(style, box) {
  const { x, y, width, height } = box;
  const rx = parseFloat(style.borderTopLeftRadius) || null;
  const ring = (edge) => {
    const line = { "stroke-width": parseFloat(style[`${edge}Width`]), "stroke-dasharray": style[`${edge}Style`] === "dashed" && 3 };
    return make("rect", { ...box, rx, fill: "none", ...paint("stroke", style[`${edge}Color`]), ...line });
  };
  const ground = paint("fill", style.backgroundColor);
  const parts = ground.fill === "none" ? [] : [make("rect", { ...box, rx, ...ground })];
  if (style.outlineStyle === "solid") parts.push(ring("outline"));
  const widths = SIDES.map((side) => parseFloat(style[`border${side}Width`]));
  if (widths.every(Boolean)) return [...parts, ring("borderTop")];
  const [top, right, bottom, left] = widths;
  const strips = [
    { height: top },
    { x: x + width - right, width: right },
    { y: y + height - bottom, height: bottom },
    { width: left },
  ];
  const strip = (side, at) => make("rect", { ...box, ...strips[at], ...paint("fill", style[`border${side}Color`]) });
  return [...parts, ...SIDES.flatMap((side, at) => (widths[at] ? strip(side, at) : []))];
}

function linesOf(node) {
  const range = new Range();
  const lines = [];
  const rectangle = (start, end) => {
    range.setStart(node, start);
    range.setEnd(node, end);
    return range.getBoundingClientRect();
  };
  for (const { index, 0: word } of node.data.matchAll(/[^\s\u200b]+?(?:-|(?![^\s\u200b]))/g)) {
    const [{ top, width }, end, line] = [rectangle(index, index + word.length), index + word.length, lines.at(-1)];
    if (line && Math.abs(line.top - top) < 2) line.end = end;
    else if (width) lines.push({ top, start: index, end });
  }
  return lines.map(({ start, end }) => [node.data.slice(start, end).replace(/[ \t\n]+/g, " "), rectangle(start, end)]);
}

const ruler = new OffscreenCanvas(1, 1).getContext("2d");

/** How far down its box a line's baseline lies. */
function ascentShare({ fontStyle, fontWeight, fontFamily }) {
  ruler.font = `${fontStyle} ${fontWeight} 200px ${fontFamily}`;
  const { fontBoundingBoxAscent: above, fontBoundingBoxDescent: below } = ruler.measureText("x");
  return above / (above + below);
}
