// A drawing or a table as a file.

import { make } from "../shared/dom.js";

const PNG_SCALE = 3;
// What every browser's canvas can hold.
const [LONGEST_SIDE, MOST_PIXELS] = [16000, 16e6];

export function download(blob, name, extension) {
  const lesson = location.pathname.split("/").pop() || "dopt";
  const words = `${lesson} ${name}`.toLowerCase().replaceAll("'", "").match(/[\p{L}\p{N}]+(?:(?<=\d)\.\d+)?/gu);
  const href = URL.createObjectURL(blob);
  make("a", { href, download: `${words.join("-").slice(0, 120)}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function asSvg(svg) {
  // XML forbids most control characters, which a user's names may hold.
  const text = new XMLSerializer().serializeToString(svg).replace(/[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g, "\ufffd");
  return new Blob([text], { type: "image/svg+xml" });
}

export async function asPng(svg) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(asSvg(svg)) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const { width, height } = image;
  const scale = Math.min(PNG_SCALE, LONGEST_SIDE / Math.max(width, height), Math.sqrt(MOST_PIXELS / width / height));
  const canvas = new OffscreenCanvas(Math.round(width * scale), Math.round(height * scale));
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

export function asCsv(rows) {
  const text = rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  // Excel needs the byte-order mark to recognise UTF-8.
  return new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" });
}

/** A spreadsheet must not take a user's text for a formula. */
function cell(value) {
  let text = String(typeof value === "number" && value % 1 ? +value.toPrecision(12) : (value ?? ""));
  if (/^\s*[=+\-@]|^[\t\r]/.test(text) && Number.isNaN(Number(text))) text = `'${text}`;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
