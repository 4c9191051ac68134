// A copy of an SVG on the page, with what its styles did written into plain attributes.

import { make } from "../shared/dom.js";

const INHERITED = ["stroke-width", "stroke-dasharray", "stroke-linejoin", "stroke-linecap", "text-anchor"];
const OF_THE_PAGE = /^(class|style|role|tabindex|aria-|data-|fill|stroke|font-|opacity)/;
const POINTS_ROUND_A_CURVE = 120;
// For a program that ignores the embedded fonts. These are about as narrow as the page's.
const FALLBACK = 'Calibri, Carlito, "Helvetica Neue", Arial, sans-serif';

let clips = 0;

/** Nested SVG elements would be simpler, but many programs misplace them. */
export function clipped({ x, y, width, height }, parts) {
  const id = `cut${++clips}`;
  const outline = make("clipPath", { id }, make("rect", { x, y, width, height }));
  return make("g", {}, outline, make("g", { "clip-path": `url(#${id})` }, ...parts));
}

/** `toPicture` takes the screen's coordinates to the saved picture's. */
export function copyDrawing(svg, box, toPicture) {
  const inside = placed(svg, toPicture, {});
  return getComputedStyle(svg).overflowX === "visible" ? inside : clipped(box, [inside]);
}

function placed(svg, fromScreen, inherited) {
  const { a, b, c, d, e, f } = fromScreen.multiply(toScreen(svg));
  const parts = [...svg.children].flatMap((child) => copied(child, inherited));
  return make("g", { transform: `matrix(${[a, b, c, d, e, f].map((entry) => +entry.toFixed(4))})` }, ...parts);
}

/** From the units inside an SVG element. Browsers disagree on that for the element itself. */
function toScreen(parent) {
  const probe = parent.appendChild(make("g"));
  const matrix = DOMMatrix.fromMatrix(probe.getScreenCTM());
  probe.remove();
  return matrix;
}

function copied(node, inherited) {
  if (!(node instanceof Element) || node.matches("defs")) return [node.cloneNode(true)];
  const style = getComputedStyle(node);
  const isUnseen = style.display === "none" || style.visibility === "hidden" || style.opacity === "0";
  if (isUnseen || node.matches("title, .draglayer, .hoverlayer")) return [];
  if (node.matches("svg")) {
    const box = Object.fromEntries(["x", "y", "width", "height"].map((name) => [name, node[name].baseVal.value]));
    return [clipped(box, [placed(node, toScreen(node.parentNode).inverse(), inherited)])];
  }
  const look = { ...paint("fill", style.fill, style.fillOpacity), ...paint("stroke", style.stroke, style.strokeOpacity) };
  for (const name of INHERITED) look[name] = style.getPropertyValue(name).replaceAll("px", "");
  if (node.matches("text, tspan")) Object.assign(look, faceOf(style));
  const isStretched = node.matches("circle, ellipse") && style.vectorEffect === "non-scaling-stroke";
  if (isStretched) {
    const unscaled = (length) => length / toScreen(node.parentNode).a;
    for (const name of ["stroke-width", "stroke-dasharray"]) look[name] = look[name].replace(/[\d.]+/g, unscaled);
  }
  const copy = isStretched ? flattened(node) : node.cloneNode();
  for (const name of copy.getAttributeNames()) {
    if (OF_THE_PAGE.test(name)) copy.removeAttribute(name);
  }
  for (const [name, value] of Object.entries(look)) {
    if (value !== inherited[name]) copy.setAttribute(name, value);
  }
  if (style.opacity !== "1") copy.setAttribute("opacity", style.opacity);
  if (node.matches("image")) copy.setAttribute("style", "image-rendering: pixelated");
  if (copy.matches("circle")) copy.setAttribute("r", parseFloat(style.r));
  if (node.matches("text") && style.dominantBaseline === "central") copy.setAttribute("dy", "0.33em");
  copy.append(...[...node.childNodes].flatMap((child) => copied(child, look)));
  if (!node.matches("text") || !style.paintOrder.startsWith("stroke")) return [copy];
  // A label's halo, which keeps lines out of it, goes under it as a copy.
  const letters = copy.cloneNode(true);
  letters.setAttribute("stroke", "none");
  return [copy, letters];
}

/** A stretched shape as a polygon, so that its outline is not stretched with it. */
function flattened(shape) {
  const stretch = new DOMMatrix(getComputedStyle(shape).transform);
  const step = shape.getTotalLength() / POINTS_ROUND_A_CURVE;
  const points = Array.from({ length: POINTS_ROUND_A_CURVE }, (_, at) => {
    const { x, y } = stretch.transformPoint(shape.getPointAtLength(at * step));
    return `${x.toFixed(2)},${y.toFixed(2)}`;
  });
  return make("polygon", { points: points.join(" ") });
}

export function faceOf({ fontFamily, fontSize, fontStyle, fontWeight }) {
  return {
    "font-family": fontFamily.replace(/\bsans-serif$/, FALLBACK),
    "font-size": parseFloat(fontSize),
    "font-style": fontStyle,
    "font-weight": fontWeight,
  };
}

/** A computed colour, which is rgb(), rgba() or color(srgb), as `fill` or `stroke` attributes. */
export function paint(name, colour, opacity = 1) {
  if (!/^(rgb|color)/.test(colour)) return { [name]: colour.replace(/^url\(.*#([^"]*)"\)/, "url(#$1)") };
  const [red, green, blue, alpha = 1] = colour.match(/[\d.]+(?:e-\d+)?/g).map(Number);
  const byte = (part) => Math.round(colour.startsWith("color") ? 255 * part : part).toString(16).padStart(2, "0");
  if (!(alpha * opacity)) return { [name]: "none" };
  return { [name]: `#${[red, green, blue].map(byte).join("")}`, [`${name}-opacity`]: +(alpha * opacity).toFixed(3) };
}
