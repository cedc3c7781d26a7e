const { gaussian } = require("./recordings");

/** A meter's magnet, as a field for a simulated chip or a counter. `turns` is the truth. */
class Magnet {
  turns = 0;
  hertz = 0;
  centre = [20, -5, 45];
  size = 5;
  #lastMs;
  #noise = gaussian(3);

  /** @type {(timeMs: number) => any} */
  at = (timeMs) => {
    this.turns += (this.hertz * (timeMs - (this.#lastMs ?? timeMs))) / 1000;
    this.#lastMs = timeMs;
    const radians = 2 * Math.PI * this.turns;
    return [
      this.centre[0] + this.size * Math.cos(radians),
      this.centre[1] + (this.size / 2) * Math.sin(radians),
      this.centre[2],
    ];
  };

  /** Feeds a counter for `seconds`. `extra` gives a disturbance on each axis, by the seconds since this call. */
  play(counter, seconds, { rate = 37.5, axes = "xyz", hum = 0, extra = undefined } = {}) {
    const fromMs = this.#lastMs ?? 0;
    for (let n = 1; n <= seconds * rate; n++) {
      const timeMs = fromMs + (1000 * n) / rate;
      const [mains, other] = [hum * Math.sin((2 * Math.PI * 50.02 * timeMs) / 1000), extra?.(n / rate)];
      const field = this.at(timeMs).map((value, axis) =>
        axes.includes("xyz"[axis]) ? value + mains + (other?.[axis] ?? 0) + 0.03 * this.#noise() : NaN,
      );
      counter.push(timeMs, field);
    }
  }
}

module.exports = { Magnet };
