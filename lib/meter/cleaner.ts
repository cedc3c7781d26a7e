import { clamp } from "../numbers";
import { median } from "../signal/statistics";
import type { TimedField } from "../signal/vector";
import { distance, dot, minus, plus, scaled, type Vector } from "../signal/vector";

const BLOCK = { ms: 100, fewest: 16, longestMs: 1000 };
/** From this rate a mean over one cycle of the mains removes hum. Below it, the hum is fitted and subtracted. */
const MEAN_FROM_HZ = 78;
/** From this rate a magnet can be counted that turns too fast for that mean. */
const FAST_FROM_HZ = 120;
const FAST_MICROTESLA = 0.8;
/** Hum explains this share of the quick changes, and moves the field along a line: a magnet's path is rounder. */
const HUM = { share: 0.7, roundness: 0.25, benefitMs: 5000, edgeShare: 1.5, growth: 1.3 };
const SPIKE = { microtesla: 1, steps: 5 };

interface Sine {
  hertz: number;
  cosine: Vector;
  sine: Vector;
  share: number;
}

const angleAt = (hertz: number, ms: number): number => (2 * Math.PI * hertz * ms) / 1000;

const sizeOf = ({ cosine, sine }: Sine): number => Math.sqrt(dot(cosine, cosine) + dot(sine, sine));
const valueOf = ({ hertz, cosine, sine }: Sine, ms: number): Vector =>
  plus(scaled(cosine, Math.cos(angleAt(hertz, ms))), scaled(sine, Math.sin(angleAt(hertz, ms))));

function fitSine(samples: TimedField[], hertz: number): Sine {
  let [cc, ss, cs, energy] = [0.01 * samples.length, 0.01 * samples.length, 0, 1e-9];
  let [byCosine, bySine]: Vector[] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (const { monotonicMs, field } of samples) {
    const [c, s] = [Math.cos(angleAt(hertz, monotonicMs)), Math.sin(angleAt(hertz, monotonicMs))];
    [cc, ss, cs, energy] = [cc + c * c, ss + s * s, cs + c * s, energy + dot(field, field)];
    [byCosine, bySine] = [plus(byCosine, scaled(field, c)), plus(bySine, scaled(field, s))];
  }
  const determinant = cc * ss - cs * cs;
  const cosine = scaled(minus(scaled(byCosine, ss), scaled(bySine, cs)), 1 / determinant);
  const sine = scaled(minus(scaled(bySine, cc), scaled(byCosine, cs)), 1 / determinant);
  return { hertz, cosine, sine, share: (dot(cosine, byCosine) + dot(sine, bySine)) / energy };
}

/** About the short axis of the sine's ellipse over its long one. The chip measures its axes in turn, which adds a little. */
function roundness({ cosine, sine }: Sine): number {
  const [cc, ss, cs] = [dot(cosine, cosine), dot(sine, sine), dot(cosine, sine)];
  return Math.sqrt(Math.max(0, cc * ss - cs * cs)) / (cc + ss);
}

interface Block {
  samples: TimedField[];
  /** The size of its quick changes, and whether those are hum. */
  peak: number;
  isHum: boolean;
  /** What to send instead if they turn out to be hum that began or ended within the block. */
  calmed?: Vector[];
}

/** Takes spikes and mains hum out of a meter's field, but not a magnet that turns as fast as the mains. It works in blocks. */
export class Cleaner {
  periodMs = NaN;
  /** Samples that were sent, and are kept as neighbours, come first. */
  private held: TimedField[] = [];
  private sent = 0;
  /** Each block waits for the next. */
  private waiting: Block | undefined;
  private humPeakBefore = 0;
  private humSize = 0;
  private usualStep = 0;
  private mainsHz = 50;
  private atMainsSinceMs = -Infinity;

  constructor(
    private readonly emit: (sample: TimedField) => void,
    private readonly looksLikeMagnet: (centre: Vector, peak: number) => boolean,
  ) {}

  push(sample: TimedField): void {
    const { held } = this;
    held.push(sample);
    if (held.length > 2) this.despike(held.length - 2);
    const spanMs = sample.monotonicMs - held[this.sent].monotonicMs;
    const full = held.length - this.sent >= BLOCK.fewest + 2 && spanMs >= 1.2 * BLOCK.ms;
    if (full || spanMs > BLOCK.longestMs || held.length > 2000) this.release(false);
  }

  /** Sends all that is held, and starts afresh. */
  flush(): void {
    if (this.held.length > this.sent) this.release(true);
    this.pass(undefined);
    this.held = [];
    this.sent = 0;
  }

  private despike(at: number): void {
    const [before, sample, after] = this.held.slice(at - 1, at + 2);
    const jump = Math.min(distance(sample.field, before.field), distance(sample.field, after.field));
    const limit = SPIKE.microtesla + SPIKE.steps * Math.max(this.usualStep, distance(before.field, after.field));
    if (jump > limit) this.held[at] = { ...sample, field: before.field };
    this.usualStep += (Math.min(jump, limit) - this.usualStep) / 8;
  }

  private release(all: boolean): void {
    const { held, sent } = this;
    this.periodMs =
      median(held.slice(1).map(({ monotonicMs }, at) => monotonicMs - held[at].monotonicMs)) || this.periodMs;
    const reach = Math.min(Math.ceil(10 / this.periodMs) || 1, held.length >> 2) || 1;
    const end = all ? held.length : Math.max(sent + 1, held.length - reach - 1);
    const block = this.cleaned(sent, end, reach);
    this.held = held.slice(Math.max(0, end - reach));
    this.sent = Math.min(end, reach);
    this.pass(block);
  }

  private pass(next: Block | undefined): void {
    const block = this.waiting;
    this.waiting = next;
    if (!block) return;
    const humPeak = Math.max(this.humPeakBefore, next?.isHum ? next.peak : 0);
    const calmed = block.peak < HUM.edgeShare * humPeak ? block.calmed : undefined;
    this.humPeakBefore = block.isHum ? block.peak : 0;
    block.samples.forEach(({ monotonicMs, field }, at) => this.emit({ monotonicMs, field: calmed?.[at] ?? field }));
  }

  private cleaned(from: number, end: number, reach: number): Block {
    const block = this.held.slice(from, end);
    const raw = block.map(({ field }) => field);
    const rateHz = 1000 / this.periodMs;
    const timed = (fields: Vector[]): TimedField[] =>
      block.map(({ monotonicMs }, at) => ({ monotonicMs, field: fields[at] }));
    if (block.length < BLOCK.fewest / 2) return { samples: block, peak: 0, isHum: false };
    const width = rateHz >= MEAN_FROM_HZ ? rateHz / this.mainsHz : 2;
    const means = block.map((_, at) => this.meanAround(from + at, width, reach));
    const quick = block.map(({ monotonicMs, field }, at) => ({ monotonicMs, field: minus(field, means[at]) }));
    const peak = Math.sqrt(quick.reduce((most, { field }) => Math.max(most, dot(field, field)), 0));
    const [hum] = peak < 0.1 ? [] : [50, 60].map((hertz) => fitSine(quick, hertz)).sort((a, b) => b.share - a.share);
    const atMains =
      hum !== undefined &&
      hum.share > HUM.share &&
      roundness(hum) < HUM.roundness + this.skew(hum) &&
      !this.fitsBetterNearby(quick, hum);
    const nowMs = block[0].monotonicMs;
    if (!atMains || peak > HUM.edgeShare * (this.waiting?.peak ?? 0)) this.atMainsSinceMs = nowMs;
    // On one axis, only its size and place tell a magnet that passes through the mains frequency. They do not for long.
    const isHum =
      atMains &&
      !(
        rateHz >= FAST_FROM_HZ &&
        nowMs - this.atMainsSinceMs < HUM.benefitMs &&
        this.looksLikeMagnet(means[means.length >> 1], peak)
      );
    const isFast = !isHum && peak > FAST_MICROTESLA;
    if (isHum) [this.mainsHz, this.humSize] = [hum.hertz, sizeOf(hum)];
    const without = (sine: Sine, gain: number): TimedField[] =>
      timed(block.map(({ monotonicMs, field }) => minus(field, scaled(valueOf(sine, monotonicMs), 1 / gain))));
    if (rateHz >= MEAN_FROM_HZ) {
      if (!isFast || rateHz < FAST_FROM_HZ) return { samples: timed(means), peak, isHum };
      // A mean would shrink a fast magnet's swing. Anything larger than the last hum is the magnet itself.
      const left = fitSine(quick, this.mainsHz);
      const samples = sizeOf(left) < HUM.growth * this.humSize ? without(left, 1) : block;
      return { samples, peak, isHum, calmed: this.looksLikeMagnet(means[means.length >> 1], peak) ? undefined : means };
    }
    // The share of this frequency that is left when the mean of three is taken off.
    const gain = (1 - Math.cos(angleAt(this.mainsHz, this.periodMs))) / 2;
    if (!isHum || gain < 0.1) {
      const level = scaled(raw.reduce(plus), 1 / raw.length);
      return { samples: block, peak, isHum, calmed: isFast ? raw.map(() => level) : undefined };
    }
    return { samples: without(hum, gain), peak, isHum };
  }

  private fitsBetterNearby(quick: TimedField[], { hertz, share }: Sine): boolean {
    const stepHz = Math.max(0.8, 200 / (quick.length * this.periodMs));
    return [-stepHz, stepHz].some((offHz) => fitSine(quick, hertz + offHz).share > share);
  }

  /** At lower rates the cycle counts are higher, the axes are measured further apart, and so hum looks rounder. */
  private skew({ hertz }: Sine): number {
    return this.periodMs > 4 ? 1 : (0.2 * hertz * this.periodMs) / 1000;
  }

  private meanAround(centre: number, width: number, reach: number): Vector {
    const sum: Vector = [0, 0, 0];
    let total = 0;
    for (let at = Math.max(0, centre - reach); at <= centre + reach && at < this.held.length; at++) {
      const weight = clamp(width / 2 - Math.abs(at - centre) + 0.5, 0, 1);
      for (let axis = 0; axis < 3; axis++) sum[axis] += weight * this.held[at].field[axis];
      total += weight;
    }
    return scaled(sum, 1 / total);
  }
}
