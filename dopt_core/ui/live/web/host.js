// Keeps one view alive for each component, and gives it the newest content.

const mounted = new Map();
let assets;

export function update(component, address) {
  const parent = component.parentElement;
  if (!mounted.has(parent)) mounted.set(parent, mount(component, address));
  const entry = mounted.get(parent);
  entry.component = component;
  entry.view.then((view) => view?.show(component.data.content));
}

export function release(parent) {
  // Streamlit may still be about to remove the element, or may be keeping it after all.
  setTimeout(() => {
    if (parent.isConnected) return;
    mounted.get(parent)?.view.then((view) => view?.close());
    mounted.delete(parent);
  }, 1000);
}

function mount(component, address) {
  const root = document.createElement("div");
  root.className = "live";
  component.parentElement.append(root);
  const entry = { component };
  const server = {
    setState: (name, value) => entry.component.setStateValue(name, value),
    trigger: (name, value) => entry.component.setTriggerValue(name, value),
  };
  assets ??= Promise.all([
    load("script", { src: new URL(component.data.plotly, document.baseURI) }),
    load("link", { rel: "stylesheet", href: new URL("live.css", address) }),
  ]);
  const markup = fetch(address.href.replace(/js$/, "html")).then((reply) => reply.text());
  entry.view = Promise.all([import(address.href), markup, assets])
    .then(([{ View }, html]) => {
      root.innerHTML = html;
      return new View(root, component.data.config, server);
    })
    .catch((error) => {
      assets = undefined;
      root.textContent = "The charts could not be loaded. Reload the page to try again.";
      console.error(error);
    });
  return entry;
}

function load(tag, attributes) {
  return new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement(tag), attributes, { onload, onerror }));
  });
}
