// What the canvas and the matrix have in common. It is put in front of each one's own script.

const edgeKey = (u, v) => JSON.stringify(u < v ? [u, v] : [v, u]);

// The selected edge lives in the browser, so that both views follow it with no trip to the server.
const selection = (globalThis.doptSelectedEdge ??= Object.assign(new EventTarget(), { key: null }));

function selectEdge(key) {
  selection.key = key;
  selection.dispatchEvent(new Event("change"));
}

// Streamlit calls a component again with every new `data`. Listeners are added the first time only.
const mounted = new WeakMap();

function mountOnce(parent, create) {
  if (!mounted.has(parent)) {
    const unmounting = new AbortController();
    mounted.set(parent, { view: create(unmounting.signal), unmounting });
  }
  return mounted.get(parent).view;
}

// Streamlit also cleans up after a call that newer data overtook, while the component stays.
function cleanUp(parent) {
  return () => setTimeout(() => parent.isConnected || mounted.get(parent).unmounting.abort());
}

function shape(tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  if (text !== undefined) element.textContent = text;
  return element;
}
