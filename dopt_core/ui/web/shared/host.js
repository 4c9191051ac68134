// Keeps one view alive for each component, and gives it the newest data.
//
// A view's module exports a class: `new View(root, link)` once, and `show(data)` at every update.
// `link` has the first `data`, a `signal` that aborts when it leaves the page, and `report` and
// `trigger` to reach Python. Its markup and style have its name, unless it exports `styles`.

import { isPresenting } from "./dom.js";

const mounted = new Map();
const loaded = new Map();

export function update(component) {
  const parent = component.parentElement;
  if (!mounted.has(parent)) mounted.set(parent, mount(component));
  const entry = mounted.get(parent);
  entry.component = component;
  // One that left the page while it loaded must not disturb its successor.
  entry.view.then((view) => parent.isConnected && view?.show(component.data));
}

export function release(parent) {
  // Streamlit may still be about to remove the element, or may be keeping it after all.
  setTimeout(() => {
    if (parent.isConnected) return;
    const entry = mounted.get(parent);
    entry?.view.then(() => entry.leaving.abort());
    mounted.delete(parent);
  }, 1000);
}

function mount(component) {
  const root = Object.assign(document.createElement("div"), { className: "dopt" });
  component.parentElement.append(root);
  const entry = { component, leaving: new AbortController() };
  // A style in a shadow root cannot see the page's attribute.
  const follow = () => root.classList.toggle("presenting", isPresenting());
  addEventListener("doptresized", follow, { signal: entry.leaving.signal });
  follow();
  const link = {
    data: component.data,
    signal: entry.leaving.signal,
    report: (name, value) => root.isConnected && entry.component.setStateValue(name, value),
    trigger: (name, value) => entry.component.setTriggerValue(name, value),
  };
  entry.view = prepare(root, component.data.view)
    .then((View) => new View(root, link))
    .catch((error) => {
      root.textContent = "This picture could not be loaded. Reload the page to try again.";
      if (root.isConnected) console.error(error);
    });
  return entry;
}

async function prepare(root, { name, plotly }) {
  const address = new URL(`../${name}`, import.meta.url).href;
  const [module, markup] = await Promise.all([
    import(`${address}.js`),
    once(`${address}.html`, text),
    plotly && once(new URL(plotly, document.baseURI).href, script),
  ]);
  const files = ["../shared/base.css", ...(module.styles ?? [`${address}.css`])];
  const sheets = await Promise.all(files.map((file) => styleSheet(new URL(file, address).href)));
  const { adoptedStyleSheets: present = [] } = root.getRootNode();
  present.push(...sheets.filter((one) => !present.includes(one)));
  root.innerHTML = markup;
  return module.default;
}

function once(address, load) {
  if (!loaded.has(address)) {
    loaded.set(address, load(address));
    loaded.get(address).catch(() => loaded.delete(address));
  }
  return loaded.get(address);
}

async function text(address) {
  const reply = await fetch(address);
  if (!reply.ok) throw new Error(`${address}: ${reply.status}`);
  return reply.text();
}

export const styleSheet = (address) => once(address, async () => new CSSStyleSheet().replace(await text(address)));

const script = (src) =>
  new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
