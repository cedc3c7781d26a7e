import { type AlarmChannel, type AlarmSettings, CHANNELS, type Limits, watchedLimits } from "./settings";
import { magnitude, type Vector, vectorOf } from "../vector";

export interface Breach {
  /** "distance" is the distance from the background, in baseline mode. */
  axis: AlarmChannel | "distance";
  value: number;
  limit: number;
  side: "low" | "high";
}

/** What counts as a breach. The judge adds the timing. */
export interface Rule {
  /** Called once for each sample. `raised` is the state before it. */
  check(field: Vector, timeMs: number, raised: boolean): Breach[];
  /** These breaches have raised the alarm. */
  raise?(breaches: Breach[]): void;
  reset(): void;
  /** Whether a breach raises an alarm that is raised already. */
  readonly raisesAgain: boolean;
  /** The limits in force, where the rule has any. */
  readonly limits: readonly Limits[];
}

/** In baseline mode the distance must fall to this share of the threshold to clear. */
const BASELINE_CLEAR_SHARE = 0.8;
const SETTLE_TIME_CONSTANTS = 10;

function valueOf(field: Vector, channel: AlarmChannel): number {
  return channel === "magnitude" ? magnitude(field) : field[CHANNELS.indexOf(channel)];
}

/** `held` is the side that is breached already, where the value must come back by the hysteresis. */
function breachOf(
  { channel: axis, low, high, hysteresis = 0 }: Limits,
  value: number,
  held?: Breach["side"],
): Breach[] {
  if (high !== undefined && value > high) return [{ axis, value, limit: high, side: "high" }];
  if (low !== undefined && value < low) return [{ axis, value, limit: low, side: "low" }];
  if (held === "high" && value > high! - hysteresis) return [{ axis, value, limit: high!, side: held }];
  if (held === "low" && value < low! + hysteresis) return [{ axis, value, limit: low!, side: held }];
  return [];
}

class AbsoluteRule implements Rule {
  readonly raisesAgain = false;
  private readonly held = new Map<Breach["axis"], Breach["side"]>();

  constructor(readonly limits: Limits[]) {}

  check(field: Vector, _timeMs: number, raised: boolean): Breach[] {
    if (!raised) this.reset();
    const breaches = this.limits.flatMap((limits) =>
      breachOf(limits, valueOf(field, limits.channel), this.held.get(limits.channel)),
    );
    for (const { axis, side } of breaches) this.held.set(axis, side);
    return breaches;
  }

  reset(): void {
    if (this.held.size > 0) this.held.clear();
  }
}

class RelativeRule implements Rule {
  readonly raisesAgain = true;

  constructor(readonly limits: Limits[]) {}

  check(field: Vector): Breach[] {
    return this.limits.flatMap((limits) => {
      const value = valueOf(field, limits.channel);
      limits.low ??= value - limits.hysteresis!;
      limits.high ??= value + limits.hysteresis!;
      return breachOf(limits, value);
    });
  }

  /** As on the chip, only the windows that were breached move. */
  raise(breaches: Breach[]): void {
    for (const { axis, value } of breaches) {
      const limits = this.limits.find(({ channel }) => channel === axis)!;
      limits.low = value - limits.hysteresis!;
      limits.high = value + limits.hysteresis!;
    }
  }

  reset(): void {}
}

/** The background stands still during an event. An event that outlasts `settleAfter` becomes the new background. */
class BaselineRule implements Rule {
  readonly raisesAgain = false;
  readonly limits = [];
  private background: Vector | undefined;
  private lastMs = 0;
  private eventSinceMs: number | undefined;
  private readonly settleMs: number;

  constructor(private readonly settings: AlarmSettings) {
    const { settleAfter, baselineTime, raiseAfter } = settings;
    this.settleMs = 1000 * (raiseAfter + (settleAfter ?? SETTLE_TIME_CONSTANTS * baselineTime));
  }

  check(field: Vector, timeMs: number, raised: boolean): Breach[] {
    const { threshold, baselineTime } = this.settings;
    const elapsedMs = timeMs - this.lastMs;
    this.lastMs = timeMs;
    if (timeMs - (this.eventSinceMs ?? timeMs) >= this.settleMs) this.reset();
    const known = this.background ?? field;
    const background = vectorOf((axis) => (Number.isNaN(known[axis]) ? field[axis] : known[axis]));
    const distance = magnitude(vectorOf((axis) => field[axis] - background[axis]));
    const inEvent = raised && this.eventSinceMs !== undefined;
    if (distance > threshold * (inEvent ? BASELINE_CLEAR_SHARE : 1)) {
      this.eventSinceMs ??= timeMs;
      return [{ axis: "distance", value: distance, limit: threshold, side: "high" }];
    }
    this.eventSinceMs = undefined;
    const share = 1 - Math.exp(-Math.max(0, elapsedMs) / (1000 * baselineTime));
    this.background = vectorOf((axis) => background[axis] + share * (field[axis] - background[axis]));
    return [];
  }

  reset(): void {
    this.background = this.eventSinceMs = undefined;
  }
}

export function ruleFor(settings: AlarmSettings): Rule {
  if (settings.mode === "baseline") return new BaselineRule(settings);
  return new (settings.mode === "relative" ? RelativeRule : AbsoluteRule)(watchedLimits(settings));
}
