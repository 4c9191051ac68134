// What the canvas and the matrix have in common.

export const edgeKey = (u, v) => JSON.stringify(u < v ? [u, v] : [v, u]);

// The selected edge lives in the browser, so that both views follow it with no trip to the server.
export const selection = Object.assign(new EventTarget(), { key: null });

export function selectEdge(key) {
  selection.key = key;
  selection.dispatchEvent(new Event("change"));
}
