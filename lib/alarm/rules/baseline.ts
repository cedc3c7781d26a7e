import { magnitude, revive, type Vector, vectorOf } from "../../vector";
import type { AlarmSettings } from "../settings";
import { acrossGain, type Breach, type Judged, type Rule, type Surroundings } from "./rule";

/** The distance must fall to this share of the threshold to clear. */
const CLEAR_SHARE = 0.8;
const SETTLE_TIME_CONSTANTS = 10;

interface Memory {
  background: Vector;
  last: Vector;
  lastMs: number;
  eventSinceMs?: number;
}

/** The background stands still during an event. An event that outlasts `settleAfter` becomes the new background. */
export class BaselineRule implements Rule<Memory | undefined> {
  readonly raisesAgain = false;
  readonly limits = [];
  private known: Memory | undefined;
  private readonly settleMs: number;

  constructor(
    private readonly settings: AlarmSettings,
    private readonly surroundings: Surroundings,
    memory: Memory | undefined,
  ) {
    const { settleAfter, baselineTime, raiseAfter } = settings;
    const { wallOffsetMs, resumedAtMs } = surroundings;
    this.settleMs = 1000 * (raiseAfter + (settleAfter ?? SETTLE_TIME_CONSTANTS * baselineTime));
    if (!memory) return;
    // A clock that has gone back since says nothing of how long ago that was.
    const offsetMs = Math.max(wallOffsetMs, memory.lastMs - (resumedAtMs ?? Infinity));
    this.known = { ...shifted(memory, -offsetMs), background: revive(memory.background), last: revive(memory.last) };
    // Whatever changed in so long a pause would have settled.
    if (resumedAtMs !== undefined && resumedAtMs - this.known.lastMs >= this.settleMs) this.reset();
  }

  check({ field, uncorrected, steadyMs }: Judged, raised: boolean): Breach[] {
    const { threshold, baselineTime } = this.settings;
    if (steadyMs - (this.known?.eventSinceMs ?? steadyMs) >= this.settleMs) this.reset();
    const known = (this.known ??= { background: uncorrected, last: uncorrected, lastMs: steadyMs });
    const elapsedMs = steadyMs - known.lastMs;
    known.last = uncorrected;
    known.lastMs = steadyMs;
    const background = vectorOf(
      (axis) => (Number.isNaN(known.background[axis]) ? uncorrected : known.background)[axis],
    );
    const expected = this.surroundings.correct(background);
    const distance = magnitude(vectorOf((axis) => field[axis] - expected[axis]));
    const inEvent = raised && known.eventSinceMs !== undefined;
    if (distance > threshold * (inEvent ? CLEAR_SHARE : 1)) {
      known.eventSinceMs ??= steadyMs;
      return [{ axis: "distance", value: distance, limit: threshold, side: "high" }];
    }
    known.eventSinceMs = undefined;
    const share = 1 - Math.exp(-Math.max(0, elapsedMs) / (1000 * baselineTime));
    known.background = vectorOf((axis) => background[axis] + share * (uncorrected[axis] - background[axis]));
    return [];
  }

  followGain({ uncorrected }: Judged): void {
    const { known } = this;
    if (!known) return;
    known.background = acrossGain(
      known.background,
      known.eventSinceMs === undefined ? known.background : known.last,
      uncorrected,
    );
  }

  reset(): void {
    this.known = undefined;
  }

  memory(wallOffsetMs: number): Memory | undefined {
    return this.known && shifted(this.known, wallOffsetMs);
  }
}

function shifted(memory: Memory, byMs: number): Memory {
  const { lastMs, eventSinceMs } = memory;
  return {
    ...memory,
    lastMs: lastMs + byMs,
    eventSinceMs: eventSinceMs === undefined ? undefined : eventSinceMs + byMs,
  };
}
