// Streamlit sends and calls this with every update, so it only hands over to modules that the
// browser loads once.
export default function (component) {
  const host = import(new URL(`${component.data.view.folder}/shared/host.js`, document.baseURI).href);
  host.then(({ update }) => update(component));
  return () => host.then(({ release }) => release(component.parentElement));
}
