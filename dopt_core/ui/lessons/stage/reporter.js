// Sits in the fragment that follows the sliders, so that a release reruns nothing else.
export default function render({ parentElement, data, setStateValue }) {
  const hub = (window.doptStage ??= {});
  const element = parentElement.host ?? parentElement;
  element.dataset.answered = data.answered;
  hub.report = () => {
    if (!hub.unsent || !element.isConnected) return;
    setStateValue("released", hub.unsent);
    hub.unsent = undefined;
  };
  hub.report();
}
