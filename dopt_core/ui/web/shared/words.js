export const counted = (count, noun, plural = `${noun}s`) => `${count} ${count === 1 ? noun : plural}`;

export const listed = (items) => [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");

export const rowsInWords = (rows) => `row${rows.length > 1 ? "s" : ""} ${listed(rows.map((row) => row + 1))}`;
