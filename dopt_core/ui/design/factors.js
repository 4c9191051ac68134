// Enter in the last cell of the last factor adds another, and puts the cursor in its name.
window.doptAddsFactors ??= addEventListener("keydown", ({ key, target }) => {
  const rows = () => [...document.querySelectorAll('[class*="st-key-factor_row_"]')];
  const cells = (row) => [...(row?.querySelectorAll('[data-testid="stTextInput"] input') ?? [])];
  const before = rows().length;
  if (key !== "Enter" || target !== cells(rows().at(-1)).at(-1) || !target.value) return;
  setTimeout(() => document.querySelector(".st-key-design-add_factor button")?.click());
  (function focus(tries) {
    const [name] = cells(rows()[before]);
    if (name) name.focus();
    else if (tries) setTimeout(focus, 50, tries - 1);
  })(200);
}, true) ?? true;
