import { clamp } from "../../numbers";
import { median } from "../../signal/statistics";
import type { Prefiltered } from "../prefilter";
import { isOnRing, placeOn, type Ring, wrapPhase } from "../pattern/ring";
import { ELLIPSE, SPEED } from "../tuning";
import type { Tracker } from "./tracker";

/** Noise may put this many samples in a row off the ring. After more, the speed says nothing about what was missed. */
const MOST_STRAYS = 2;
/** The speed is averaged over about this many samples, since aliasing depends on samples and not on time. */
const SPEED_SAMPLES = 8;
/** Smaller steps than this, in turns, are a magnet at rest. */
const REST_STEP = 0.02;
/** Noise changes the step by up to this many turns from one sample to the next (scene "100 Hz with a pump's hum"). */
const STEP_NOISE = 0.2;

/** Counts a ring by unwrapping its phase. That gives fractions of a turn, and the direction. */
export class PhaseTracker implements Tracker {
  usesRaw = false;
  seemsTooFast = false;
  private last: { phase: number; monotonicMs: number } | undefined;
  private strays = 0;
  /** In turns a sample, as counted. */
  private speed = 0;
  /** The last steps. There are five, so that the two of a glitch do not move their median. */
  private steps = [0, 0, 0, 0, 0];
  /** The speed that has changed least from one sample to the next. It follows a ramp beyond half a turn a sample. */
  private unaliasedStep = 0;
  private unaliasedSpeed = 0;
  private restingSamples = 0;

  constructor(private readonly ring: Ring) {}

  step({ raw, smooth, monotonicMs }: Prefiltered, periodMs: number): number | undefined {
    let place = placeOn(this.ring, smooth);
    // While the magnet speeds up past one turn a sample, the filtered field would lag behind it.
    this.usesRaw = place.radius < ELLIPSE.filteredRadius || this.unaliasedStep > SPEED.ringTooFast;
    if (this.usesRaw) place = placeOn(this.ring, raw);
    if (!isOnRing(place)) {
      this.strays++;
      this.seemsTooFast = false;
      return undefined;
    }
    const { last } = this;
    const rejoins = this.strays > MOST_STRAYS;
    this.last = { phase: place.phase, monotonicMs };
    this.strays = 0;
    if (!last) return 0;
    const change = wrapPhase(place.phase - last.phase);
    const elapsedMs = monotonicMs - last.monotonicMs;
    const samples = elapsedMs / periodMs;
    if (rejoins || (samples > 1.5 && elapsedMs > SPEED.longestBridgeMs)) {
      this.speed = 0;
      return change;
    }
    if (samples > 1.5) return nearest(change, this.speed * samples);
    // Expecting a step forwards from a slow magnet would make a whole turn of a glitch and the step back from it.
    // A small step is the same whatever is expected, so it needs no median.
    const isAmbiguous = Math.abs(change) >= 0.5 - SPEED.forwardBias;
    const turns = isAmbiguous ? nearest(change, clamp(median(this.steps), 0, SPEED.forwardBias)) : change;
    this.steps = [...this.steps.slice(1), turns];
    this.speed += (turns - this.speed) / (SPEED_SAMPLES / 2);
    this.checkSpeed(change, periodMs);
    return turns;
  }

  copy(): Tracker {
    return Object.assign(new PhaseTracker(this.ring), this);
  }

  private checkSpeed(change: number, periodMs: number): void {
    this.restingSamples = Math.abs(change) < REST_STEP ? this.restingSamples + 1 : 0;
    const expected = this.restingSamples > MOST_STRAYS ? 0 : Math.max(this.unaliasedStep, SPEED.forwardBias);
    const step = nearest(change, expected);
    const largestChange = Math.max(STEP_NOISE, SPEED.highestAcceleration * (periodMs / 1000) ** 2);
    this.unaliasedStep =
      Math.abs(step - this.unaliasedStep) > largestChange ? nearest(change, SPEED.forwardBias) : step;
    this.unaliasedSpeed += (this.unaliasedStep - this.unaliasedSpeed) / SPEED_SAMPLES;
    const fastestBackflow = Math.max(SPEED.backwards.perSample, (SPEED.backwards.perSecond * periodMs) / 1000);
    this.seemsTooFast = this.unaliasedSpeed > SPEED.ringTooFast || this.unaliasedSpeed < -fastestBackflow;
  }
}

/** The change of phase, plus the whole turns that bring it nearest to what was expected. */
function nearest(change: number, expected: number): number {
  return expected + wrapPhase(change - expected);
}
