import type { Clock } from "../../../clock";
import type { StreamRow } from "../../../recording/stream/line-reader";
import { type Arrival, ClockFollower } from "./clock-follower";

/** The first rate is measured over this long. Readings that come in bursts wait for it. */
const MEASURE_MS = 1200;
/** Messages that are closer than this are one burst. */
const BURST_MS = 4;
const MOST_HELD = 20_000;

/** `lost` is what the timing adds to the row's own count. */
export type Stamp = (row: StreamRow, monotonicMs: number, periodMs: number, lost: number) => void;

interface Measuring {
  name: "measuring";
  /** The last message of each burst. */
  burstEnds: Arrival[];
  held: { row: StreamRow; tick: number }[];
  /** The last reading that was not held. */
  sent?: Arrival;
  cancelTimer?: () => void;
}

/** Gives readings that have no time evenly spaced ones, at their measured rate. */
export class EvenTimes {
  private phase: Measuring | { name: "following"; follower: ClockFollower } = {
    name: "measuring",
    burstEnds: [],
    held: [],
  };
  private tick = 0;

  /** `fallbackMs` is the period until one has been measured. */
  constructor(
    private readonly clock: Clock,
    private readonly fallbackMs: () => number,
    private readonly stamp: Stamp,
  ) {}

  /** After a pause of over `longestLagMs`, the readings are not late but new. */
  add(rows: StreamRow[], arrivalMs: number, longestLagMs: number): void {
    const counted = rows.map((row) => {
      this.tick += 1 + (row.lost ?? 0);
      return { row, tick: this.tick };
    });
    const arrival = { tick: this.tick, arrivalMs };
    if (this.phase.name === "measuring") return this.measure(this.phase, counted, arrival);
    const { follower } = this.phase;
    let lost = Math.round(follower.follow(arrival, longestLagMs) / follower.msPerTick);
    for (const { row, tick } of counted) {
      this.stamp(row, follower.timeOf(tick), follower.msPerTick, lost);
      lost = 0;
    }
    follower.advanceTo(this.tick);
  }

  /** Sends what is held. */
  flush(): void {
    if (this.phase.name === "measuring" && this.phase.held.length > 0) this.finishMeasuring(this.phase);
  }

  close(): void {
    if (this.phase.name === "measuring") this.phase.cancelTimer?.();
  }

  private measure(phase: Measuring, counted: Measuring["held"], arrival: Arrival): void {
    const { burstEnds, held } = phase;
    const pauseMs = arrival.arrivalMs - (burstEnds.at(-1)?.arrivalMs ?? -Infinity);
    if (pauseMs < BURST_MS) burstEnds.pop();
    burstEnds.push(arrival);
    if (pauseMs >= BURST_MS && counted.length === 1 && held.length === 0) {
      phase.sent = arrival;
      this.stamp(counted[0].row, arrival.arrivalMs, Number.isFinite(pauseMs) ? pauseMs : NaN, 0);
    } else held.push(...counted);
    if (arrival.arrivalMs - burstEnds[0].arrivalMs >= MEASURE_MS || held.length >= MOST_HELD)
      this.finishMeasuring(phase);
    else if (held.length > 0) phase.cancelTimer ??= this.clock.after(MEASURE_MS, () => this.finishMeasuring(phase));
  }

  private finishMeasuring({ burstEnds, held, sent, cancelTimer }: Measuring): void {
    cancelTimer?.();
    const first = burstEnds[0];
    const last = burstEnds[burstEnds.length - 1];
    const periodMs = (last.arrivalMs - first.arrivalMs) / (last.tick - first.tick) || this.fallbackMs();
    const follower = new ClockFollower(periodMs, sent ?? last);
    this.phase = { name: "following", follower };
    for (const { row, tick } of held) this.stamp(row, follower.timeOf(tick), periodMs, 0);
    follower.advanceTo(last.tick);
  }
}
