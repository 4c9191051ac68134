// Everything from the server is written as text, never as markup.

const SVG_TAGS = new Set("svg g circle clipPath defs line path pattern polygon polyline rect text title tspan".split(" "));
const KEEPS_ARROWS = "input:not([type=checkbox]), textarea, select, canvas, [role=tab], [role=radio], [role=slider], [role=combobox]";

/** Attributes that are functions become handlers. Null, undefined and false are left out. */
export function make(tag, attributes = {}, ...children) {
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element[name] = value;
    else if ((value ?? false) !== false) element.setAttribute(name, value);
  }
  element.append(...children.filter((child) => (child ?? false) !== false));
  return element;
}

/** Replace the children only when `content` differs, so that a selection or tooltip survives. */
export function fill(parent, content, build) {
  const signature = JSON.stringify(content);
  if (parent.signature === signature) return;
  parent.signature = signature;
  parent.replaceChildren(...build(content));
}

export function setText(parent, text) {
  if (parent.textContent !== text) parent.textContent = text;
}

/** 1815 as 1,815. */
export const grouped = new Intl.NumberFormat("en").format;

/** The only markup is **bold**. */
export const emphasised = (text) => text.split("**").map((part, at) => (at % 2 ? make("b", {}, part) : part));

/** For a shape that stands in for a button. */
export const pressable = (action) => ({
  tabindex: 0,
  onclick: action,
  onkeydown: (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    action();
  },
});

/** `action(±1)` follows ← and →, unless the focus is on something else that uses them. */
export function onArrows(element, action, signal, ownSlider) {
  const step = (event) => {
    const move = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const target = event.composedPath()[0];
    const isTaken = event.defaultPrevented || (target !== ownSlider && target.closest?.(KEEPS_ARROWS));
    if (!move || isTaken || event.altKey || event.ctrlKey || event.metaKey || !element.checkVisibility()) return;
    event.preventDefault();
    action(move);
  };
  addEventListener("keydown", step, { signal });
}

export function onResize(element, action, signal) {
  const observer = new ResizeObserver(action);
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
  // Text can change its size in an element that does not.
  addEventListener("doptresized", () => requestAnimationFrame(action), { signal });
}

/** The theme's smallest text, in pixels, for a picture that is laid out around it. */
export const TINY = 12.5;

export const wantsNoMotion = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

export const isPresenting = () => document.documentElement.hasAttribute("data-presenting");

/**
 * The page's --zoom, as a factor for what is laid out in pixels. While presenting, it also brings
 * a picture's `smallest` text up to the page's.
 */
export const zoom = (smallest = 16) =>
  parseFloat(getComputedStyle(document.documentElement).fontSize) / (isPresenting() ? smallest : 16);
