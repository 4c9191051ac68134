// A stepper drops a comma and cuts off a fraction. Refuse the entry instead, as the command does.
window.doptWholeNumbers ??= (() => {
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

  function forgive(field) {
    refused = null;
    field.setCustomValidity("");
  }

  onStepper("focusin", (field) => (before = field.value));
  onStepper("change", (field) => (before = field.value));
  onStepper("focusout", forgive);
  onStepper("beforeinput", (field, event) => {
    // The digits that follow the comma belong to the entry that was refused.
    const goesOn = refused && event.data && event.timeStamp - refused.at < SAME_ENTRY_MS;
    if (!goesOn && /^[-+\d\s]*$/.test(event.data ?? "")) return forgive(field);
    event.preventDefault();
    const start = goesOn ? refused.text : event.data.length === 1 ? field.value : "";
    refused = { text: start + event.data, at: event.timeStamp };
    setValue.call(field, before); // React hears only a value that is set past its own setter.
    field.dispatchEvent(new Event("input", { bubbles: true }));
    field.setCustomValidity(`This takes a whole number in digits alone, not "${refused.text}".`);
    field.reportValidity();
  });
  return true;
})();
