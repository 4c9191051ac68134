// Everything from the server is written as text, never as markup.

const SVG_TAGS = new Set("svg g circle clipPath defs line path pattern polygon polyline rect text title tspan".split(" "));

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

export function onResize(element, action, signal) {
  const observer = new ResizeObserver(action);
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

/** The page's --zoom, as a factor for what is laid out in pixels. */
export const zoom = () => parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
