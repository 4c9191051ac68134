export const counted = (count, noun, plural = `${noun}s`) => `${count} ${count === 1 ? noun : plural}`;

export function rowsInWords(rows) {
  const names = rows.map((row) => row + 1);
  const last = names.pop();
  return names.length ? `rows ${names.join(", ")} and ${last}` : `row ${last}`;
}
