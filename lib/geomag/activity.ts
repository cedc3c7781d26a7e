import { round } from "../numbers";
import { type Level, LEVELS } from "../report/types";
import { type Vector, vectorOf } from "../signal/vector";
import { type Trace } from "../trace";
import { hourDistance, levelOf } from "./distance";
import type { LocalStep } from "./site/history";
import { blockRange } from "./standard/k-index";
import { BLOCK_MINUTES, kOfRange, startOf } from "./standard/k-scale";
import type { Minute } from "./standard/minute-filter";
import type { GeomagSettings } from "./settings";
import { type Hold, Station } from "./site/station";

/** A level falls only once the activity is below this fraction of its threshold, and it has stood for these minutes. */
const FALL = { fraction: 0.8, minutes: 30 };

export interface Activity {
  k: number;
  range: number;
  activity: number;
  level: Level;
  final: boolean;
  quietDays: number;
  /** The standard deviation of a minute value in nT, and the K that this alone would give. */
  noise: number;
  kFloor: number;
  /** Why the level cannot change at present. */
  held?: Hold;
  /** Present while the cap on the activity is lowered after a local disturbance, so that alerts come later. */
  capLowered?: true;
}

export interface ActivityEvents {
  minute(minute: Minute, deviation: Vector): void;
  step(step: LocalStep): void;
  activity(minuteIndex: number, activity: Activity): void;
  levelChange(minuteIndex: number, activity: Activity, from: Level): void;
  trace?: Trace;
}

/** Turns minute values into a K index and an activity level, using nothing later than the minute in hand. */
export class ActivityMonitor {
  readonly station: Station;
  private level = 0;
  private levelSince = -Infinity;
  private openBlock: number | undefined;

  constructor(
    private readonly settings: GeomagSettings,
    private readonly longitude: () => number | undefined,
    private readonly events: ActivityEvents,
  ) {
    this.station = new Station(settings);
  }

  /**
   * After recalling: takes up the level that was last announced, or else one that was in force within the hour. Without
   * the last hour there is no telling whether a storm goes on, so that level stands for a while.
   */
  resume(nextIndex: number, announced: number): void {
    const knowsLastHour = this.station.history.since(nextIndex - 60).length > 0;
    this.level = announced || (knowsLastHour ? this.levelAt(this.activityNanotesla(), 1) : 0);
    if (!knowsLastHour) this.levelSince = nextIndex;
  }

  push(minute: Minute): void {
    const { index } = minute;
    const blockStart = startOf(index, BLOCK_MINUTES);
    if (this.openBlock !== blockStart) this.closeBlock();
    for (const step of this.station.add(minute)) this.events.step(step);
    this.events.minute(minute, this.deviationOf(minute));
    this.openBlock = blockStart;

    const from = this.level;
    const nanotesla = this.activityNanotesla();
    const mayFall = Math.abs(index - this.levelSince) >= FALL.minutes;
    const { hold, history } = this.station;
    if (!hold && !history.holdoff.active && nanotesla >= history.noise.unsmoothedPeak)
      this.level = Math.max(
        this.levelAt(nanotesla, 1),
        mayFall ? Math.min(from, this.levelAt(nanotesla, FALL.fraction)) : from,
      );
    const activity = this.describe(blockStart, nanotesla, false);
    this.events.activity(index, activity);
    if (this.level !== from) {
      this.events.trace?.(`level now ${activity.level}, because the activity is ${activity.activity} nT`);
      this.levelSince = index;
      this.events.levelChange(index, activity, LEVELS[from]);
    }
    if (index === blockStart + BLOCK_MINUTES - 1) this.closeBlock();
  }

  closeBlock(): void {
    const { openBlock } = this;
    this.openBlock = undefined;
    if (openBlock !== undefined)
      this.events.activity(openBlock, this.describe(openBlock, this.activityNanotesla(), true));
  }

  private levelAt(nanotesla: number, fraction: number): number {
    const { yellow, amber, red } = this.settings;
    return [yellow, amber, red].filter((threshold) => nanotesla >= fraction * threshold).length;
  }

  private activityNanotesla(): number {
    const { history, curve } = this.station;
    const distances = curve.variations.map((variation) => hourDistance(history, variation, this.settings.yellow));
    return Math.min(...distances, history.movement.limit);
  }

  /** From the quiet curve, with local steps taken out. Spikes and noise stay. */
  private deviationOf({ index, nanotesla }: Minute): Vector {
    const { history, curve } = this.station;
    const { measured, stepCorrected } = history.minutes[history.minutes.length - 1];
    return vectorOf((axis) => {
      const expected = curve.at(index, axis) + levelOf(history.minutes, curve.at, axis);
      return round(nanotesla[axis] - measured[axis] + stepCorrected[axis] - expected, 2);
    });
  }

  private describe(blockStart: number, nanotesla: number, final: boolean): Activity {
    const { k9 } = this.settings;
    const { history, curve, hold } = this.station;
    const place = { k9, longitude: this.longitude() };
    const range = round(
      Math.min(...curve.variations.map((variation) => blockRange(history, variation, blockStart, place))),
      2,
    );
    return {
      k: kOfRange(range, k9),
      range,
      activity: round(nanotesla, 2),
      level: LEVELS[this.level],
      final,
      quietDays: curve.quietDays,
      noise: round(history.noise.horizontal, 2),
      kFloor: history.noise.kFloor(k9),
      ...(hold && { held: hold }),
      ...(history.movement.trust === "disturbed" && { capLowered: true as const }),
    };
  }
}
