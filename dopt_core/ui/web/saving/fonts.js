// The page's fonts, for a picture that leaves it.

import { make } from "../shared/dom.js";

const unquoted = (family) => family.split(",")[0].replace(/["']/g, "").trim();
const slant = (style) => (style === "italic" ? "italic" : "normal");

/** A style element that holds each face that the drawing's text uses. */
export async function embeddedFonts(svg) {
  const used = new Set();
  for (const text of svg.querySelectorAll("[font-family]")) {
    used.add(`${unquoted(text.getAttribute("font-family"))} ${slant(text.getAttribute("font-style"))}`);
  }
  const isUsed = ({ style }) =>
    used.has(`${unquoted(style.getPropertyValue("font-family"))} ${slant(style.getPropertyValue("font-style"))}`);
  const ours = [...document.styleSheets].filter(({ href }) => !href || href.startsWith(origin));
  const faces = ours.flatMap((sheet) => [...sheet.cssRules]).filter((rule) => rule instanceof CSSFontFaceRule);
  // Without one, the picture is still whole, in another font.
  const rules = await Promise.all(faces.filter(isUsed).map((rule) => embedded(rule).catch(() => "")));
  return make("defs", {}, Object.assign(document.createElementNS(svg.namespaceURI, "style"), { textContent: rules.join("") }));
}

async function embedded({ style, parentStyleSheet }) {
  const [, address] = style.getPropertyValue("src").match(/url\("?([^")]+)/);
  const font = await (await fetch(new URL(address, parentStyleSheet.href ?? document.baseURI))).blob();
  const data = await new Promise((resolve) => {
    Object.assign(new FileReader(), { onload: ({ target }) => resolve(target.result) }).readAsDataURL(font);
  });
  const rest = [...style].filter((name) => name !== "src").map((name) => `${name}: ${style.getPropertyValue(name)};`);
  return `@font-face {${rest.join("")} src: url("${data}");}`;
}
