// The numbers of a Plotly figure, as rows with the header first.

/** The text of one of Plotly's labels, less a value in bold. The parsed markup is inert. */
function plain(label = "") {
  const markup = String(label).replace(/ <b>.*<\/b>$/, "").replaceAll("<br>", " ");
  return new DOMParser().parseFromString(markup, "text/html").body.textContent;
}

/** A figure lists its own `numbers` where its traces' x and y are only places on the screen. */
export function numbersOf({ data, layout, numbers }) {
  if (numbers) return numbers;
  const titles = [layout.xaxis, layout.yaxis].map(({ title }) => plain(title.text).replace(/, log scale$/, ""));
  titles[1] = layout.meta?.y ?? titles[1]; // Where the ticks' labels are not the heights.
  const rows = data.flatMap(({ name, x, y }) => x.map((across, at) => [plain(name), across, y[at]]));
  return [["Series", ...titles], ...rows.filter(([, x, y]) => x !== null && y !== null)];
}
