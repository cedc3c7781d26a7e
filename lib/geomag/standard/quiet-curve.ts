import { AXES } from "../../signal/vector";
import { mean, median, rangeOf } from "../../signal/statistics";
import { COMPONENTS, type PastMinute } from "../site/history";
import { BLOCK_MINUTES, DAY_MINUTES, rangeAtK } from "./k-scale";

/** One turn of the Sun. */
export const DAYS_KEPT = 27;
const QUIET_DAYS = 5;
/** From three days on, the median outvotes an odd one. */
const TRUSTED_DAYS = 3;
const HARMONICS = 5;
const FEWEST_HOURS = 20;
const FEWEST_MINUTES_IN_HOUR = 30;

interface Day {
  number: number;
  /** The mean over its blocks of the range around a straight line, which slow drift does not add to. */
  disturbance: number;
  /** For each axis, 24 hourly means around zero. */
  hours: number[][];
}

function split(minutes: PastMinute[], length: number): PastMinute[][] {
  const parts = Array.from({ length: DAY_MINUTES / length }, (): PastMinute[] => []);
  for (const minute of minutes) parts[Math.floor(minuteOfDay(minute.index) / length)].push(minute);
  return parts;
}

function minuteOfDay(index: number): number {
  return ((index % DAY_MINUTES) + DAY_MINUTES) % DAY_MINUTES;
}

function rangeAroundLine(block: PastMinute[]): number {
  const first = block[0];
  const last = block[block.length - 1];
  const ranges = COMPONENTS.map((component) => {
    const slope = (last.filtered[component] - first.filtered[component]) / (last.index - first.index);
    return rangeOf(block.map(({ index, filtered }) => filtered[component] - slope * (index - first.index)));
  });
  return Math.max(...ranges);
}

/** A missing hour takes the nearest one's mean. */
function hourlyMeans(hours: PastMinute[][], present: number[], component: number): number[] {
  const means = hours.map((_, hour) => {
    const [nearest] = present.toSorted((a, b) => Math.abs(a - hour) - Math.abs(b - hour));
    return mean(hours[nearest].map(({ filtered }) => filtered[component]));
  });
  const level = mean(means);
  return means.map((value) => value - level);
}

function smoothDay(hours: number[]): Float64Array {
  const curve = new Float64Array(DAY_MINUTES);
  for (let harmonic = 1; harmonic <= HARMONICS; harmonic++) {
    const angle = (minute: number): number => (2 * Math.PI * harmonic * minute) / DAY_MINUTES;
    const amplitude = (wave: (radians: number) => number): number =>
      2 * mean(hours.map((value, hour) => value * wave(angle(60 * hour + 29.5))));
    const cosine = amplitude(Math.cos);
    const sine = amplitude(Math.sin);
    curve.forEach((_, minute) => {
      curve[minute] += cosine * Math.cos(angle(minute)) + sine * Math.sin(angle(minute));
    });
  }
  return curve;
}

/** A daily variation: nT on an axis, at a minute. */
export type Variation = (index: number, axis: number) => number;

export const NO_VARIATION: Variation = () => 0;

/** The regular daily variation, from the quietest of the past days. It is flat until there is one. */
export class QuietCurve {
  quietDays = 0;
  private days: Day[] = [];
  private curves: Float64Array[] = AXES.map(() => new Float64Array(DAY_MINUTES));

  constructor(private readonly k9: number) {}

  readonly at: Variation = (index, axis) => this.curves[axis][minuteOfDay(index)];

  /** The variations that today's may be. A curve from few days is no surer than none, so a disturbance must show against both. */
  get variations(): Variation[] {
    if (this.quietDays >= TRUSTED_DAYS) return [this.at];
    return this.quietDays > 0 ? [this.at, NO_VARIATION] : [NO_VARIATION];
  }

  /** Takes in a day that has ended, unless it is patchy or reached storm level. */
  learn(number: number, minutes: PastMinute[]): void {
    const hours = split(minutes, 60);
    const present = [...hours.keys()].filter((hour) => hours[hour].length >= FEWEST_MINUTES_IN_HOUR);
    if (present.length < FEWEST_HOURS) return;
    const ranges = split(minutes, BLOCK_MINUTES)
      .filter((block) => block.length > 1)
      .map(rangeAroundLine);
    if (Math.max(...ranges) >= rangeAtK(5, this.k9)) return;
    const day = {
      number,
      disturbance: mean(ranges),
      hours: AXES.map((_, component) => hourlyMeans(hours, present, component)),
    };
    this.days = [...this.days.filter((other) => other.number !== number), day];
  }

  /** Builds the curve for a day from the days before it. */
  beginDay(today: number): void {
    this.days = this.days.filter(({ number }) => number < today && number >= today - DAYS_KEPT);
    const ranked = this.days.toSorted((a, b) => a.disturbance - b.disturbance).slice(0, QUIET_DAYS);
    // Fewer good days make a better curve than five with restless ones among them. With few to compare, a day must be quiet by itself.
    const limit = Math.max(ranked.length < TRUSTED_DAYS ? 0 : 2 * ranked[0].disturbance, rangeAtK(3, this.k9));
    const quiet = ranked.filter(({ disturbance }) => disturbance <= limit);
    this.quietDays = quiet.length;
    this.curves = AXES.map((_, component) =>
      smoothDay(Array.from({ length: 24 }, (_, hour) => median(quiet.map(({ hours }) => hours[component][hour])) || 0)),
    );
  }
}
