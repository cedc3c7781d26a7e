/** Messages that are closer than this are one burst. */
export const BURST_MS = 4;
/** A network's jitter of some 20 ms is small beside these. */
const SPAN_MS = { settled: 1000, longest: 16_000 };
/** This many bursts are kept however old they are, so that a slow sender has a rate too. */
const FEWEST_BURSTS = 4;

interface BurstEnd {
  readings: number;
  arrivalMs: number;
}

/** The time between readings, from how many arrive. */
export class ArrivalRate {
  /** NaN while it is not known. */
  periodMs = NaN;
  private isSettled = false;
  private readings = 0;
  private ends: BurstEnd[] = [];

  /** A message with one reading may be the first of a burst, so it is used only once the next burst begins. */
  add(readings: number, arrivalMs: number, isLate: boolean): void {
    const { ends } = this;
    this.readings += readings;
    if (arrivalMs - (ends.at(-1)?.arrivalMs ?? -Infinity) < BURST_MS) ends.pop();
    ends.push({ readings: this.readings, arrivalMs });
    while (ends.length > FEWEST_BURSTS && arrivalMs - ends[1].arrivalMs > SPAN_MS.longest) ends.shift();
    const first = ends[0];
    const last = ends.at(readings > 1 ? -1 : -2) ?? first;
    const spanMs = last.arrivalMs - first.arrivalMs;
    if (isLate || spanMs <= 0 || (this.isSettled && spanMs < SPAN_MS.settled)) return;
    this.periodMs = spanMs / (last.readings - first.readings);
    this.isSettled = spanMs >= SPAN_MS.settled;
  }

  /** The last message came after a gap, which says nothing about the rate. */
  skipGap(): void {
    this.ends = this.ends.slice(-1);
  }

  /** The sender has changed its rate. */
  forget(): void {
    this.skipGap();
    this.periodMs = NaN;
    this.isSettled = false;
  }
}
