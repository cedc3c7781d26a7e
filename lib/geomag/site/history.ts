import { magnitude, minus, plus, type Vector, vectorOf } from "../../signal/vector";
import { CLEANING_REACH, despiked, smoothed, SMOOTHING_REACH, SPIKE_WINDOW } from "./cleaning";
import { Doubt } from "./doubt";
import { DAY_MINUTES, rangeAtK } from "../standard/k-scale";
import type { Minute } from "../standard/minute-filter";
import { NoiseMeter } from "./noise";
import type { GeomagSettings } from "../settings";
import { CALM_MINUTES, findSteps, LONGEST_STEP_MINUTES, type Step, without } from "./steps";

/** The axes that count for K and the activity. */
export const COMPONENTS = [0, 1] as const;
/** Even an observatory has this share of its K9 limit as noise, and K counts it. */
const NATURAL_NOISE_SHARE = 0.002;
/** Across a longer gap the field may have moved by itself, so a step must be so many times larger. */
const GAP = { minutes: 10, factor: 3 };
const OPEN_MINUTES = CALM_MINUTES.after + LONGEST_STEP_MINUTES;

export interface PastMinute {
  index: number;
  /** As measured, but moved by the steps that have become final since. */
  measured: Vector;
  /** Without the steps that may yet be revoked. */
  steady: Vector;
  /** Also without spikes, passing cars and noise. The newest minutes may still change. */
  clean: Vector;
}

export interface LocalStep {
  /** The minute in which it came. */
  index: number;
  jump: Vector;
}

/** The last day of minutes, with what is local to the site taken out. An axis that is not measured is 0. */
export class History {
  readonly minutes: PastMinute[] = [];
  readonly noise = new NoiseMeter();
  readonly doubt = new Doubt();
  private hadSteps = false;

  constructor(private readonly settings: GeomagSettings) {}

  /** The noise on each axis that an observatory would not have. */
  get extraNoise(): Vector {
    return vectorOf((axis) => Math.max(0, this.noise.nanotesla[axis] - NATURAL_NOISE_SHARE * this.settings.k9));
  }

  /** The minutes from this index on. */
  since(index: number): PastMinute[] {
    return this.minutes.slice(this.minutes.findLastIndex((minute) => minute.index < index) + 1);
  }

  /** Moves every minute. */
  shift(by: Vector): void {
    for (const minute of this.minutes) {
      for (const key of ["measured", "steady", "clean"] as const) minute[key] = plus(minute[key], by);
    }
  }

  /** The minutes from this index on take one value, and the earlier ones are moved to meet it. */
  flatten(index: number, level: Vector): void {
    const flat = this.since(index);
    if (flat.length > 0) this.shift(minus(level, flat[0].measured));
    for (const minute of flat) minute.measured = minute.steady = minute.clean = level;
  }

  /** Returns the steps that this minute makes final. */
  add({ index, nanotesla }: Minute): LocalStep[] {
    const { minutes } = this;
    while (minutes.length > 0 && minutes[minutes.length - 1].index >= index) minutes.pop();
    while (minutes.length > 0 && minutes[0].index <= index - DAY_MINUTES) minutes.shift();
    minutes.push({ index, measured: nanotesla, steady: nanotesla, clean: nanotesla });
    this.noise.add(nanotesla);

    const recent = minutes.slice(-OPEN_MINUTES - 2 * CLEANING_REACH);
    const measured = recent.map((minute) => minute.measured);
    const least = rangeAtK(4, this.settings.k9);
    const steps = findSteps(measured, recent.length - OPEN_MINUTES - 1, {
      noise: this.noise.nanotesla,
      leastJump: ({ at, end }) => least * (recent[end].index - recent[at].index > GAP.minutes ? GAP.factor : 1),
    });
    const final = steps.filter(({ at }) => at <= recent.length - OPEN_MINUTES);
    const steady = without(measured, steps);
    this.doubt.update(
      recent.map((minute) => minute.steady),
      steady,
      steps,
      least,
    );
    recent.forEach((minute, at) => {
      minute.steady = steady[at];
    });
    this.clean(recent, steps.length > 0 || this.hadSteps ? OPEN_MINUTES + 2 * SPIKE_WINDOW : SPIKE_WINDOW);
    this.hadSteps = steps.length > 0;
    for (const step of final) this.absorb(recent, step);
    return final
      .filter(({ jump }) => magnitude(jump) > 0)
      .map(({ at, jump }) => ({ index: recent[at + 1].index + 1, jump }));
  }

  /** The past is moved to meet the minutes after a step, so that new ones need no correction. */
  private absorb(recent: PastMinute[], step: Step): void {
    const joined = without(
      recent.map(({ measured }) => measured),
      [step],
    );
    recent.forEach((minute, at) => {
      minute.measured = joined[at];
    });
    this.shift(step.jump);
  }

  /** Works out again what so many changed minutes have a say in. */
  private clean(recent: PastMinute[], changed: number): void {
    const { k9, yellow } = this.settings;
    const leastSpike = Math.min(rangeAtK(3, k9), yellow / 2);
    const noise = this.extraNoise;
    const reach = Math.max(...noise) > 0 ? SMOOTHING_REACH : 0;
    const from = Math.max(0, recent.length - changed - reach);
    const columns = [0, 1, 2].map((axis) => {
      const values = recent.map(({ steady }) => steady[axis]);
      return values.map((value, at) => (at < from - reach ? value : despiked(values, at, leastSpike)));
    });
    for (let at = from; at < recent.length; at++)
      recent[at].clean = vectorOf((axis) => smoothed(columns[axis], at, noise[axis]));
  }
}
