// The one menu that takes a picture away.

import { make } from "../shared/dom.js";
import { styleSheet } from "../shared/host.js";
import { legendOf } from "../shared/marks.js";

const SHEET = await styleSheet(new URL("menu.css", import.meta.url).href);
const GAP = 4;

/**
 * Put the menu in the corner of `picture`, an HTML element. Each of `about` is asked at the time:
 *   name()     what it shows, for the file's name
 *   legend()   marks to add under it, if it has no legend of its own
 *   numbers()  rows for a CSV file, the header first
 *   latex()
 *   prepare()  finishes any drawing that was put off
 */
export function offerSaving(picture, about) {
  const host = make("span", { class: "save" });
  const list = make("div", { popover: "auto" });
  const opener = make("button", { class: "opener", title: "Save", "aria-label": "Save this picture" });
  const fault = make("p", { role: "alert" });
  opener.popoverTargetElement = list;
  const item = (label, action) => make("button", { onclick: () => attempt(action) }, label);
  const attempt = (action) =>
    action().then(
      () => {
        list.hidePopover();
        opener.focus({ preventScroll: true });
      },
      (error) => (fault.textContent = `That failed: ${error.message}`),
    );
  const saves = (extension, content) => async () => {
    // Loaded only now, so that a visitor who saves nothing pays nothing.
    const files = await import("./files.js");
    files.download(await content(files), about.name(), extension);
  };
  const drawing = async () => {
    const { snapshot } = await import("./snapshot.js");
    about.prepare?.();
    return snapshot(picture, about.name(), about.legend && legendOf(about.legend()));
  };
  const items = [
    item("SVG", saves("svg", async (files) => files.asSvg(await drawing()))),
    item("PNG", saves("png", async (files) => files.asPng(await drawing()))),
    about.numbers && item("CSV", saves("csv", (files) => files.asCsv(about.numbers()))),
    about.latex && item("LaTeX", saves("tex", () => new Blob([`${about.latex()}\n`]))),
    // A page that is served without HTTPS has no clipboard.
    about.latex && navigator.clipboard && item("Copy LaTeX", () => navigator.clipboard.writeText(about.latex())),
  ];
  list.append(...items.filter(Boolean), fault);
  list.onbeforetoggle = ({ newState }) => {
    if (newState !== "open") return;
    fault.textContent = "";
    place(list, opener.getBoundingClientRect());
    const close = () => list.isConnected && list.hidePopover();
    for (const type of ["wheel", "touchmove"]) addEventListener(type, close, { once: true, passive: true });
  };
  host.attachShadow({ mode: "open" }).append(opener, list);
  host.shadowRoot.adoptedStyleSheets = [SHEET];
  picture.style.position = "relative";
  picture.append(host);
}

function place(list, { top, right, bottom }) {
  const opensUp = bottom > 0.7 * innerHeight;
  Object.assign(list.style, {
    top: opensUp ? "auto" : `${bottom + GAP}px`,
    bottom: opensUp ? `${innerHeight - top + GAP}px` : "auto",
    right: `${document.documentElement.clientWidth - right}px`,
  });
}
