import { minus, plus, type Vector, vectorOf } from "../../signal/vector";
import { CLEANING_REACH, despiked, smoothed, SMOOTHING_REACH, SPIKE_WINDOW } from "./cleaning";
import { RingBuffer } from "../../signal/ring-buffer";
import { NOISE, STEP } from "../tuning";
import { AlertHoldoff } from "./holdoff";
import { MovementLimit } from "./movement";
import { DAY_MINUTES, rangeAtK } from "../standard/k-scale";
import type { Minute } from "../standard/minute-filter";
import { NoiseMeter } from "./noise";
import type { GeomagSettings } from "../settings";
import { findOffset, findSteps, removeSteps, type Site, type Step } from "./steps";

/** The axes that count for K and the activity. */
export const COMPONENTS = [0, 1] as const;
/** The newest minutes, in which a step may still be found or revoked. */
const OPEN_MINUTES = STEP.calmMinutes.after + 4 * STEP.jumpMinutes;

export interface PastMinute {
  index: number;
  /** As measured, but moved by the steps that have become final since. */
  measured: Vector;
  /** Without the steps that may yet be revoked. */
  stepCorrected: Vector;
  /** Also without spikes, passing cars and noise. The newest minutes may still change. */
  filtered: Vector;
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
  readonly holdoff = new AlertHoldoff();
  readonly movement = new MovementLimit();
  private readonly knownJumps = new RingBuffer<Vector>(STEP.known.kept);
  private hadSteps = false;

  constructor(private readonly settings: GeomagSettings) {}

  /** The noise on each axis that an observatory would not have. */
  get extraNoise(): Vector {
    return vectorOf((axis) => Math.max(0, this.noise.nanotesla[axis] - NOISE.naturalOfK9 * this.settings.k9));
  }

  /** The minutes from this index on. */
  since(index: number): PastMinute[] {
    return this.minutes.slice(this.minutes.findLastIndex((minute) => minute.index < index) + 1);
  }

  /** Moves every minute. */
  shift(by: Vector): void {
    for (const minute of this.minutes) {
      for (const key of ["measured", "stepCorrected", "filtered"] as const) minute[key] = plus(minute[key], by);
    }
  }

  /** The minutes from this index on take one value, and the earlier ones are moved to meet it. */
  flatten(index: number, level: Vector): void {
    const flat = this.since(index);
    if (flat.length > 0) this.shift(minus(level, flat[0].measured));
    for (const minute of flat) Object.assign(minute, { measured: level, stepCorrected: level, filtered: level });
  }

  /** Returns the steps that this minute makes final. */
  add({ index, nanotesla }: Minute): LocalStep[] {
    const { minutes } = this;
    while (minutes.length > 0 && minutes[minutes.length - 1].index >= index) minutes.pop();
    while (minutes.length > 0 && minutes[0].index <= index - DAY_MINUTES) minutes.shift();
    minutes.push({ index, measured: nanotesla, stepCorrected: nanotesla, filtered: nanotesla });
    // The first hour was filtered before its noise was known.
    if (this.noise.add(nanotesla)) this.filter(minutes, minutes.length);

    const recent = minutes.slice(-OPEN_MINUTES - 2 * CLEANING_REACH);
    const least = rangeAtK(4, this.settings.k9);
    const site: Site = {
      noise: this.noise.nanotesla,
      known: this.knownJumps.toArray(),
      leastJump: ({ at, end }) =>
        least * (recent[end].index - recent[at].index > STEP.gap.minutes ? STEP.gap.factor : 1),
    };
    const measured = recent.map((minute) => minute.measured);
    const sudden = findSteps(measured, recent.length - OPEN_MINUTES - 1, site);
    const offset = sudden.length === 0 && !this.hadSteps ? findOffset(measured, site) : undefined;
    const steps = offset ? [offset] : sudden;
    const corrected = removeSteps(measured, steps);
    if (!offset)
      this.holdoff.update(
        recent.map((minute) => minute.stepCorrected),
        corrected,
        steps,
        least,
      );
    recent.forEach((minute, at) => {
      minute.stepCorrected = corrected[at];
    });
    this.filter(recent, offset ? recent.length : this.minutesChangedBy(steps));
    this.hadSteps = sudden.length > 0;

    const final = offset ? steps : steps.filter(({ at }) => at <= recent.length - OPEN_MINUTES);
    for (const step of final) this.absorb(recent, step);
    if (final.length > 0) this.movement.noteLocalDisturbance();
    this.movement.update(recent.map((minute) => minute.filtered));
    return final.map(({ at, jump }) => ({ index: recent[at + 1].index + 1, jump }));
  }

  private minutesChangedBy(steps: Step[]): number {
    return steps.length > 0 || this.hadSteps ? OPEN_MINUTES + 2 * SPIKE_WINDOW : SPIKE_WINDOW;
  }

  /** The past is moved to meet the minutes after a step, so that new ones need no correction. */
  private absorb(recent: PastMinute[], step: Step): void {
    const joined = removeSteps(
      recent.map(({ measured }) => measured),
      [step],
    );
    recent.forEach((minute, at) => {
      minute.measured = joined[at];
    });
    this.shift(step.jump);
    this.knownJumps.push(step.jump);
  }

  /** Works out again all that depends on the last `changed` minutes. */
  private filter(recent: PastMinute[], changed: number): void {
    const { k9, yellow } = this.settings;
    const leastSpike = Math.min(rangeAtK(3, k9), yellow / 2);
    const noise = this.extraNoise;
    const reach = Math.max(...noise) > 0 ? SMOOTHING_REACH : 0;
    const from = Math.max(0, recent.length - changed - reach);
    const columns = [0, 1, 2].map((axis) => {
      const values = recent.map(({ stepCorrected }) => stepCorrected[axis]);
      return values.map((value, at) => (at < from - reach ? value : despiked(values, at, leastSpike)));
    });
    for (let at = from; at < recent.length; at++)
      recent[at].filtered = vectorOf((axis) => smoothed(columns[axis], at, noise[axis]));
  }
}
