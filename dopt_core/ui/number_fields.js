// A stepper drops a comma and cuts off a fraction. Refuse the entry instead, as the command does.
window.doptWholeNumbers ??= (() => {
  const WHOLE = /^[-+\d\s]*$/;
  const SAME_ENTRY_MS = 1500;
  const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  let before = "";
  let refused = null;

  function onStepper(type, act) {
    addEventListener(type, (event) => {
      const [field] = event.composedPath();
      if (field.type === "number") act(field, event);
    }, true);
  }

  // frame.css shows it under the field, as the browser's own bubble goes with the focus.
  function say(field, message) {
    const widget = field.closest('[data-testid="stNumberInput"]');
    field.setCustomValidity(message);
    if (!widget) field.reportValidity();
    else if (message) widget.dataset.refusal = message;
    else delete widget.dataset.refusal;
  }

  function put(field, text) {
    setValue.call(field, text); // React hears only a value that is set past its own setter.
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  onStepper("focusin", (field) => ([before, refused] = [field.value, null]));
  onStepper("change", (field) => (before = field.value));
  onStepper("beforeinput", (field, event) => {
    let text = event.data ?? "";
    // What follows the comma belongs to the entry that was refused.
    if (refused && event.inputType === "deleteContentBackward") text = refused.text.slice(0, -1);
    else if (text && event.timeStamp - refused?.at < SAME_ENTRY_MS) text = refused.text + text;
    else if (WHOLE.test(text)) text = null;
    else if (text.length === 1) text = field.value + text;
    refused = text === null || WHOLE.test(text) ? null : { text, at: event.timeStamp };
    say(field, refused ? `Type a whole number, not "${text}".` : "");
    if (text === null) return;
    event.preventDefault();
    put(field, refused ? before : text);
  });
  addEventListener("click", ({ target }) => {
    const field = target.closest?.("[data-refusal]")?.querySelector("input");
    if (field) say(field, "");
  }, true);
  return true;
})();
