// The scrubber. It works in the browser alone, so every view follows the thumb.

import { onArrows } from "../shared/dom.js";
import { bytesOf } from "./proof.js";

const REPLAY_SECONDS = 16;
const SLOWEST_STEP_MS = 900;
const FASTEST_STEP_MS = 100;

/** dopt_core/ui/live/record.py packs it. */
export async function unpackRecord(packed, nodes) {
  const stream = new Blob([bytesOf(packed)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const [ending, ...entries] = (await new Response(stream).text()).trimEnd().split("\n").map((line) => JSON.parse(line));
  const moments = entries.slice(nodes);
  moments.forEach((moment, at) => (moment.best ??= moments[at - 1]?.best ?? []));
  return { ending, stories: entries.slice(0, nodes), moments };
}

export class Replay {
  /** `onMove()` is called as the moment changes. */
  constructor(element, signal, onMove) {
    Object.assign(this, { element, onMove, stops: [] });
    this.slider = element.querySelector("input");
    this.button = element.querySelector("button");
    this.slider.oninput = () => {
      this.halt();
      onMove();
    };
    this.button.onclick = () => (this.timer ? this.halt() : this.play());
    onArrows(element, (move) => this.step(move), signal, this.slider);
    signal.addEventListener("abort", () => this.halt());
  }

  /** Which of the record's moments is shown. Undefined for the present, which is the last stop. */
  get at() {
    const stop = this.stop;
    return stop < this.stops.length - 1 ? stop : undefined;
  }

  get stop() {
    return this.stops.findIndex((place) => place >= this.slider.valueAsNumber);
  }

  /** A traced subproblem's place is its number. The samples after them get as much of the track. */
  offer(moments = []) {
    this.halt();
    const traced = moments.filter(({ below }) => below === undefined).length;
    const stride = moments.length > traced ? Math.ceil(traced / (moments.length - traced + 1)) : 1;
    const place = (at) => (at < traced ? at : traced - 1 + stride * (at - traced + 1));
    this.stops = moments.length ? Array.from({ length: moments.length + 1 }, (_, at) => place(at)) : [];
    this.element.hidden = !moments.length;
    this.slider.value = this.slider.max = this.stops.at(-1) ?? 0;
  }

  step(move) {
    this.halt();
    this.slider.value = this.stops[this.stop + move] ?? this.slider.value;
    this.onMove();
  }

  play() {
    const each = (1000 * REPLAY_SECONDS) / this.slider.max;
    const interval = Math.min(SLOWEST_STEP_MS, Math.max(FASTEST_STEP_MS, each));
    if (this.at === undefined) this.slider.value = 0;
    this.button.textContent = "Hold";
    this.onMove();
    this.timer = setInterval(() => {
      this.slider.valueAsNumber += Math.max(1, Math.round(interval / each));
      this.onMove();
      if (this.at === undefined) this.halt();
    }, interval);
  }

  halt() {
    clearInterval(this.timer);
    this.timer = undefined;
    this.button.textContent = "Replay";
  }
}
