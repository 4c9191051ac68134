// The scrubber. It works in the browser alone, so the tree follows the thumb.

const REPLAY_SECONDS = 12;
const SLOWEST_STEP_MS = 500;
const FASTEST_STEP_MS = 100;

export class Replay {
  /** `onMove()` is called as the moment changes, `onRest(subproblem)` when it stops changing. */
  constructor(element, onMove, onRest) {
    Object.assign(this, { element, onMove, onRest });
    this.slider = element.querySelector("input");
    this.button = element.querySelector("button");
    this.output = element.querySelector("output");
    this.slider.oninput = () => {
      this.halt();
      this.moved();
    };
    this.slider.onchange = () => this.rest();
    this.button.onclick = () => (this.timer ? this.rest() : this.play());
  }

  /** How many subproblems existed at the moment shown; Infinity for the present. */
  get moment() {
    const { valueAsNumber, max } = this.slider;
    return this.element.hidden || valueAsNumber >= Number(max) ? Infinity : valueAsNumber;
  }

  offer(available, drawn, run) {
    if (available === !this.element.hidden && run === this.run) return;
    this.halt();
    this.run = run;
    this.element.hidden = !available;
    this.slider.max = drawn + 1;
    this.slider.value = drawn + 1;
    this.moved();
  }

  play() {
    const last = Number(this.slider.max);
    const each = (1000 * REPLAY_SECONDS) / last;
    const interval = Math.min(SLOWEST_STEP_MS, Math.max(FASTEST_STEP_MS, each));
    if (this.moment === Infinity) this.slider.value = 1;
    this.button.textContent = "Hold";
    this.moved();
    this.timer = setInterval(() => {
      this.slider.valueAsNumber += Math.max(1, Math.round(interval / each));
      this.moved();
      if (this.moment === Infinity) this.rest();
    }, interval);
  }

  halt() {
    clearInterval(this.timer);
    this.timer = undefined;
    this.button.textContent = "Replay";
  }

  rest() {
    this.halt();
    this.onRest(this.moment === Infinity ? null : this.moment);
  }

  moved() {
    const drawn = (this.slider.max - 1).toLocaleString("en");
    const now = this.moment;
    this.output.value = now === Infinity ? "the end" : `${now.toLocaleString("en")} of ${drawn}`;
    this.onMove();
  }
}
