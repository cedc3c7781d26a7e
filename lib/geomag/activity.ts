import { median, round } from "../numbers";
import type { GeomagSettings } from "./settings";
import { COMPONENTS, History, SPIKE_WINDOW } from "./history";
import { blockRange } from "./k-index";
import { BLOCK_MINUTES, DAY_MINUTES, kOfRange, rangeAtK, startOf } from "./k-scale";
import type { Minute } from "./minute-filter";
import { QuietCurve } from "./quiet-curve";

export const LEVELS = ["green", "yellow", "amber", "red"] as const;
export type Level = (typeof LEVELS)[number];

/** A level falls only once the activity is below this share of its threshold, and it has stood for so long. */
const FALL = { share: 0.8, minutes: 30 };
const LEVEL_SAMPLES = 288;

export interface Activity {
  k: number;
  range: number;
  activity: number;
  level: Level;
  final: boolean;
  quietDays: number;
}

export interface ActivityEvents {
  activity(minuteIndex: number, activity: Activity): void;
  levelChange(minuteIndex: number, activity: Activity, from: Level): void;
}

/** Turns minute values into a K index and an activity level, using nothing later than the minute in hand. */
export class ActivityMonitor {
  private readonly history: History;
  private readonly curve: QuietCurve;
  private level = 0;
  private levelSince = -Infinity;
  private openBlock: number | undefined;

  constructor(
    private readonly settings: GeomagSettings,
    private readonly longitude: () => number | undefined,
    private readonly events: ActivityEvents,
  ) {
    this.history = new History(Math.min(rangeAtK(3, settings.k9), settings.yellow / 2));
    this.curve = new QuietCurve(settings.k9);
  }

  /** Takes in a minute from before a restart, in silence. */
  recall(minute: Minute): void {
    const last = this.history.minutes.at(-1);
    const dayStart = startOf(minute.index, DAY_MINUTES);
    const lastDayStart = last && startOf(last.index, DAY_MINUTES);
    if (lastDayStart !== undefined && lastDayStart !== dayStart) {
      this.curve.learn(lastDayStart / DAY_MINUTES, this.history.since(lastDayStart));
      this.curve.beginDay(dayStart / DAY_MINUTES);
    }
    this.history.add(minute);
  }

  /** The values step at this minute for a reason that is not the field's, so the past is moved to meet it. */
  joinTo({ index, nanotesla }: Minute): void {
    const last = this.history.minutes.at(-1);
    if (!last) return;
    const next = { index, measured: nanotesla, clean: nanotesla };
    for (const component of COMPONENTS) {
      this.history.shift(component, this.curve.residual(next, component) - this.curve.residual(last, component));
    }
  }

  /**
   * After recalling: takes up the level that was last announced, or else one that was in force within the hour. Without
   * the last hour there is no telling whether a storm goes on, so that level stands for a while.
   */
  resume(nextIndex: number, announced: number): void {
    const knowsLastHour = this.history.since(nextIndex - 60).length > 0;
    this.level = announced || (knowsLastHour ? this.levelOf(this.activityNanotesla(), 1) : 0);
    if (!knowsLastHour) this.levelSince = nextIndex;
  }

  push(minute: Minute): void {
    const { index } = minute;
    const blockStart = startOf(index, BLOCK_MINUTES);
    if (this.openBlock !== blockStart) this.closeBlock();
    this.recall(minute);
    this.openBlock = blockStart;

    const from = this.level;
    const nanotesla = this.activityNanotesla();
    const mayFall = Math.abs(index - this.levelSince) >= FALL.minutes;
    this.level = Math.max(
      this.levelOf(nanotesla, 1),
      mayFall ? Math.min(from, this.levelOf(nanotesla, FALL.share)) : from,
    );
    const activity = this.describe(blockStart, nanotesla, false);
    this.events.activity(index, activity);
    if (this.level !== from) {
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

  private levelOf(nanotesla: number, share: number): number {
    const { yellow, amber, red } = this.settings;
    return [yellow, amber, red].filter((threshold) => nanotesla >= share * threshold).length;
  }

  /** The last hour's largest distance from the curve. The curve is set at the last day's median, which follows drift. */
  private activityNanotesla(): number {
    const { history, curve } = this;
    const { minutes } = history;
    if (minutes.length < SPIKE_WINDOW) return 0;
    const hour = history.since(minutes[minutes.length - 1].index - 59);
    const stride = Math.ceil(minutes.length / LEVEL_SAMPLES);
    const day = minutes.filter((_, at) => at % stride === 0);
    const distances = COMPONENTS.flatMap((component) => {
      const level = median(day.map((minute) => curve.residual(minute, component)));
      return hour.map((minute) => Math.abs(curve.residual(minute, component) - level));
    });
    return Math.max(...distances);
  }

  private describe(blockStart: number, nanotesla: number, final: boolean): Activity {
    const { k9 } = this.settings;
    const range = round(blockRange(this.history, this.curve, blockStart, { k9, longitude: this.longitude() }), 2);
    const { quietDays } = this.curve;
    return {
      k: kOfRange(range, k9),
      range,
      activity: round(nanotesla, 2),
      level: LEVELS[this.level],
      final,
      quietDays,
    };
  }
}

const OUTLOOK: Record<Level, string> = {
  green: "The field is quiet again.",
  yellow: "Minor activity: aurora is possible at high latitudes.",
  amber: "Aurora is possible: look towards the pole if it is dark and clear.",
  red: "A geomagnetic storm: aurora is likely if it is dark and clear.",
};

/** A sentence fit to send to a phone. */
export function levelText(name: string, { level, activity, k }: Activity, from: Level): string {
  const verb = LEVELS.indexOf(level) > LEVELS.indexOf(from) ? "rose" : "fell";
  return `${name}: geomagnetic activity ${verb} to ${level} (${Math.round(activity)} nT, local K ${k}). ${OUTLOOK[level]}`;
}
