// One slider with its play button. It is the browser's own, which brings the keyboard and the role.

const SWEEP_MS = 4000;
const [QUICKEST_STOP_MS, SLOWEST_STOP_MS] = [30, 900];
// A held arrow key is one move, not one for each stop.
const KEY_PAUSE_MS = 200;

export class Slider {
  /** `stage` is told of every `move`, and of the `release` that ends them. */
  constructor(row, spec, stage) {
    Object.assign(this, { row, spec, stage });
    this.input = row.querySelector("input");
    this.button = row.querySelector(".play");
    const last = spec.first + spec.stops.length - 1;
    Object.assign(this.input, { min: spec.first, max: last, id: spec.name, ariaLabel: spec.label });
    Object.assign(row.querySelector("label"), { htmlFor: spec.name, textContent: spec.label });
    row.dataset.name = spec.name;
    row.hidden = spec.stops.length === 1;
    const [ask, help] = [row.querySelector(".ask"), row.querySelector(".help")];
    Object.assign(ask, { hidden: !spec.help, popoverTargetElement: help, title: spec.help });
    help.textContent = spec.help;

    this.input.oninput = () => {
      this.halt();
      this.moveTo(this.input.valueAsNumber - spec.first);
    };
    this.input.addEventListener("pointerdown", () => (this.byKey = false));
    this.input.addEventListener("keydown", () => (this.byKey = true));
    this.input.onchange = () => (this.byKey ? this.later(() => this.release(), KEY_PAUSE_MS) : this.release());
    // A drag that ends where it began fires no change.
    this.input.onpointerup = this.input.onpointercancel = () => this.release();
    this.button.onclick = () => (this.playing ? this.release() : this.play());
    this.halt();
  }

  get value() {
    return this.spec.stops[this.stop];
  }

  show(stop) {
    this.stop = stop;
    this.input.value = this.spec.first + stop;
    this.input.ariaValueText = this.row.querySelector(".value").textContent = this.value;
    this.input.style.setProperty("--share", stop / (this.spec.stops.length - 1));
  }

  moveTo(stop) {
    this.moving = true;
    this.show(stop);
    this.stage.move();
  }

  release() {
    this.halt();
    this.moving = false;
    this.stage.release();
  }

  play() {
    const { stops, direction } = this.spec;
    const [start, end] = direction > 0 ? [0, stops.length - 1] : [stops.length - 1, 0];
    const advance = (stop) => {
      if (!this.row.isConnected) return;
      this.moveTo(stop);
      if (stop === end) return this.release();
      const pause = Math.min(Math.max(SWEEP_MS / this.stage.stopsInView(this), QUICKEST_STOP_MS), SLOWEST_STOP_MS);
      this.later(() => advance(stop + direction), pause);
    };
    this.setPlaying(true);
    // From the last stop or two there would be nothing to watch.
    advance(Math.abs(end - this.stop) < 2 ? start : this.stop);
  }

  halt() {
    clearTimeout(this.timer);
    this.setPlaying(false);
  }

  later(action, milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(action, milliseconds);
  }

  setPlaying(playing) {
    this.playing = playing;
    this.button.classList.toggle("playing", playing);
    this.button.ariaLabel = this.button.title = `${playing ? "Pause" : "Play"} ${this.spec.symbol}`;
  }
}
