// Streamlit sends and calls this with every update, so it only hands over to modules that the
// browser loads once.
export default function (component) {
  const view = new URL(component.data.view, document.baseURI);
  const host = import(new URL("host.js", view).href);
  host.then(({ update }) => update(component, view));
  return () => host.then(({ release }) => release(component.parentElement));
}
