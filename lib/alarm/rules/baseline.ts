import { emaAlpha } from "../../signal/moving-average";
import { magnitude, minus, revive, lerp, type Vector, vectorOf } from "../../signal/vector";
import type { AlarmSettings } from "../settings";
import { FirstLook } from "./first-look";
import { Parked } from "./parked";
import { acrossGain, type Breach, type DetectorOutput, type AlarmSample, type Rule, type RuleContext } from "./rule";
import { type NoiseMemory, SiteNoise } from "./site-noise";

/** The distance must fall to this share of the threshold to clear. */
const CLEAR_SHARE = 0.8;
/** A car has left when the field is back to this share of what it was while the car stood. */
const LEFT_SHARE = 0.25;
/** A car that shunts can pass through a place where it leaves the field as it was. */
const PRESENCE_HOLD_MS = 3000;
const SETTLE_TIME_CONSTANTS = 10;

interface Known {
  background: Vector;
  last: Vector;
  lastMs: number;
  eventSinceMs?: number;
}

interface Memory extends Known {
  noise?: NoiseMemory;
  parked?: Vector;
}

/** The background stands still during an event. An event that outlasts `settleAfter` becomes the new background. */
export class BaselineRule implements Rule<Memory | undefined> {
  readonly raisesAgain = false;
  readonly limits = [];
  output: DetectorOutput | undefined;
  private known: Known | undefined;
  private look = new FirstLook();
  private noise: SiteNoise | undefined;
  private parked: Parked | undefined;

  constructor(
    private settings: AlarmSettings,
    private readonly context: RuleContext,
    memory: Memory | undefined,
  ) {
    const { threshold } = settings;
    const { wallOffsetMs, resumedAtMs } = context;
    if (!memory) return;
    const { noise, parked, background, last, lastMs, eventSinceMs } = memory;
    // A clock that has gone back since says nothing of how long ago that was.
    const offsetMs = Math.max(wallOffsetMs, lastMs - (resumedAtMs ?? Infinity));
    this.known = shifted({ background: revive(background), last: revive(last), lastMs, eventSinceMs }, -offsetMs);
    if (threshold === "auto") this.noise = new SiteNoise(settings, noise);
    if (parked) this.parked = new Parked(revive(parked), revive(parked));
    // Whatever changed in so long a pause would have settled. And "auto" cannot start from a background alone.
    const stale = resumedAtMs !== undefined && resumedAtMs - this.known.lastMs >= this.settleMs;
    if (stale || (this.noise && !noise && eventSinceMs === undefined)) this.reset();
  }

  /** Keeps all that has been learned, or is being learned. */
  configure(settings: AlarmSettings): boolean {
    if (settings.mode !== "baseline" || (settings.threshold === "auto") !== (this.settings.threshold === "auto"))
      return false;
    this.settings = settings;
    this.noise?.configure(settings);
    return true;
  }

  private get settleMs(): number {
    const { baselineTime, settleAfter = SETTLE_TIME_CONSTANTS * baselineTime, raiseAfter } = this.settings;
    return settleAfter === "never" ? Infinity : 1000 * (raiseAfter + settleAfter);
  }

  check(sample: AlarmSample, raised: boolean): Breach[] {
    const { uncorrected, monotonicMs } = sample;
    if (monotonicMs - (this.known?.eventSinceMs ?? monotonicMs) >= this.settleMs) this.reset();
    const known = (this.known ??= this.start(sample));
    if (!known) return [];
    const elapsedMs = Math.max(0, monotonicMs - known.lastMs);
    const share = emaAlpha(elapsedMs, 1000 * this.settings.baselineTime);
    known.last = uncorrected;
    known.lastMs = monotonicMs;
    this.noise?.smooth(uncorrected, known.background, elapsedMs);

    const inEvent = raised && known.eventSinceMs !== undefined;
    const { distance, threshold } = (this.output = this.outputOf(sample, known.background));
    const stays = raised && this.settleMs === Infinity && this.followParked(known, elapsedMs, share);
    const breached = distance > threshold * (inEvent ? CLEAR_SHARE : 1);
    if (!raised) this.parked = undefined;
    this.noise?.watchUnrest(breached, known.background, monotonicMs, elapsedMs);
    if (breached || (stays && inEvent)) {
      known.eventSinceMs ??= monotonicMs;
      return [{ axis: "distance", value: distance, limit: threshold, side: "high" }];
    }
    known.eventSinceMs = undefined;
    if (!raised) this.noise?.learnQuiet(known.background, elapsedMs);
    // Under "auto" the lulls within an event are not quiet, and would draw the background towards the car.
    known.background = lerp(known.background, uncorrected, raised && this.noise ? 0 : share);
    return [];
  }

  followGain({ uncorrected }: AlarmSample): void {
    const { known, parked } = this;
    if (!known) return;
    const before = known.eventSinceMs === undefined ? known.background : known.last;
    known.background = acrossGain(known.background, before, uncorrected);
    if (parked?.level) parked.level = acrossGain(parked.level, before, uncorrected);
  }

  reset(): void {
    this.known = this.noise = this.parked = this.output = undefined;
    this.look = new FirstLook();
  }

  memory(wallOffsetMs: number): Memory | undefined {
    return (
      this.known && { ...shifted(this.known, wallOffsetMs), noise: this.noise?.memory, parked: this.parked?.level }
    );
  }

  private start(sample: AlarmSample): Known | undefined {
    const { uncorrected: last, monotonicMs: lastMs } = sample;
    // A numeric threshold sees from its first sample.
    if (this.settings.threshold !== "auto") return { background: last, last, lastMs };
    const seen = this.look.add(sample);
    if (!seen) return undefined;
    const { background, quiet } = seen;
    const noise = (this.noise = new SiteNoise(this.settings));
    quiet.slice(1).forEach(({ uncorrected, monotonicMs }, at) => {
      noise.smooth(uncorrected, background, monotonicMs - quiet[at].monotonicMs);
      noise.learnQuiet(background, monotonicMs - quiet[at].monotonicMs);
    });
    noise.adopt();
    return { background, last, lastMs: quiet.at(-1)?.monotonicMs ?? lastMs };
  }

  private outputOf({ field }: AlarmSample, background: Vector): DetectorOutput {
    const { noise, settings, context } = this;
    const strongest = noise?.strongest(background);
    const distance = magnitude(
      minus(strongest ? context.correct(strongest.field) : field, context.correct(background)),
    );
    return {
      distance,
      threshold: noise ? distance / strongest!.size || noise.plainThreshold : (settings.threshold as number),
    };
  }

  /** Lets the background drift along under a car that stays. Under "auto", true while the car shows in the mean. */
  private followParked(known: Known, elapsedMs: number, share: number): boolean {
    const { noise, settings } = this;
    const shows = (difference: Vector): boolean =>
      noise?.showsLasting(difference) ?? magnitude(difference) > CLEAR_SHARE * (settings.threshold as number);
    const parked = (this.parked ??= new Parked(known.last, undefined));
    const drift = parked.follow(known.last, elapsedMs, share, (difference) => !shows(difference));
    known.background = vectorOf((axis) => known.background[axis] + (drift[axis] || 0));
    const offset = minus(parked.mean, known.background);
    const least = LEFT_SHARE * magnitude(minus(parked.level ?? known.background, known.background));
    if (shows(offset) && magnitude(offset) > least) parked.seenAtMs = known.lastMs;
    return noise !== undefined && known.lastMs - parked.seenAtMs <= PRESENCE_HOLD_MS;
  }
}

function shifted(known: Known, byMs: number): Known {
  const { lastMs, eventSinceMs } = known;
  return {
    ...known,
    lastMs: lastMs + byMs,
    eventSinceMs: eventSinceMs === undefined ? undefined : eventSinceMs + byMs,
  };
}
