// Everything from the server is written as text, never as markup.

export function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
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
