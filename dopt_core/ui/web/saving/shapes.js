// A copy of an SVG on the page, with what its styles did written into plain attributes.

import { make } from "../shared/dom.js";

const INHERITED = ["stroke-width", "stroke-dasharray", "stroke-linejoin", "stroke-linecap", "text-anchor"];
const OF_THE_PAGE = /^(class|style|role|tabindex|aria-|data-|fill|stroke|font-|opacity)/;
const POINTS_ROUND_A_CURVE = 120;
// For a program that ignores the embedded fonts. These are about as narrow as the page's.
const FALLBACK = 'Calibri, Carlito, "Helvetica Neue", Arial, sans-serif';

export function copyDrawing(svg, box) {
  const [copy] = copied(svg, {});
  copy.removeAttribute("opacity");
  for (const [name, value] of Object.entries(box)) copy.setAttribute(name, value);
  copy.setAttribute("overflow", getComputedStyle(svg).overflowX === "visible" ? "visible" : "hidden");
  return copy;
}

function copied(node, inherited) {
  if (!(node instanceof Element) || node.matches("defs")) return [node.cloneNode(true)];
  const style = getComputedStyle(node);
  const isUnseen = style.display === "none" || style.visibility === "hidden" || style.opacity === "0";
  if (isUnseen || node.matches("title, .draglayer, .hoverlayer")) return [];
  const look = { ...paint("fill", style.fill, style.fillOpacity), ...paint("stroke", style.stroke, style.strokeOpacity) };
  for (const name of INHERITED) look[name] = style.getPropertyValue(name).replaceAll("px", "");
  if (node.matches("text, tspan")) Object.assign(look, faceOf(style));
  const isStretched = node.matches("circle, ellipse") && style.vectorEffect === "non-scaling-stroke";
  if (isStretched) {
    const unscaled = (length) => length / scaleOf(node.parentNode);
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

/** Pixels to a unit inside an SVG element. */
function scaleOf(parent) {
  const probe = parent.appendChild(make("g"));
  const { a } = probe.getScreenCTM();
  probe.remove();
  return a;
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
