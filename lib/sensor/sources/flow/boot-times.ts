import type { StreamRow } from "../../../recording/stream/line-reader";
import { ClockFollower } from "./clock-follower";

/** Arduino's millis() and micros() wrap at these times. */
const WRAPS_MS = [2 ** 32, 2 ** 32 / 1000];
/** A count that wrapped has gone on by no more than the pause, plus this. */
const WRAP_MARGIN_MS = 5000;
/** The sender's steps are kept exactly while its count is this near the clock. */
const TOLERANCE_MS = 1000;
/** A count that runs further ahead has jumped, or has another unit than was thought. */
const FURTHEST_AHEAD_MS = 3_600_000;

/** Ties times since a sender's boot to the monotonic clock, through reboots and wraps. */
export class BootTimes {
  private follower: ClockFollower | undefined;
  private last = { countMs: NaN, arrivalMs: NaN };
  /** What wraps have added to the count. */
  private wrappedMs = 0;

  /** The time of each row of one message. It is empty for a message that was sent twice. */
  timesOf(rows: StreamRow[], arrivalMs: number): number[] {
    const countsMs = rows.map(({ timeMs }) => timeMs!);
    if (countsMs.at(-1) === this.last.countMs && countsMs[0] <= this.last.countMs) return [];
    const timesMs: number[] = [];
    let ticks: number[] = [];
    const endRun = (): void => {
      timesMs.push(...this.tie(ticks, arrivalMs));
      ticks = [];
    };
    for (const countMs of countsMs) {
      if (countMs < this.last.countMs && !this.unwrap(countMs, arrivalMs)) {
        endRun();
        this.follower = undefined;
      }
      ticks.push(countMs + this.wrappedMs);
      this.last = { countMs, arrivalMs };
    }
    endRun();
    return timesMs;
  }

  private unwrap(countMs: number, arrivalMs: number): boolean {
    const { last } = this;
    const fits = (wrapMs: number): boolean =>
      last.countMs <= wrapMs && countMs + wrapMs - last.countMs < arrivalMs - last.arrivalMs + WRAP_MARGIN_MS;
    const wrapMs = WRAPS_MS.find(fits);
    this.wrappedMs += wrapMs ?? 0;
    return wrapMs !== undefined;
  }

  private tie(ticks: number[], arrivalMs: number): number[] {
    const tick = ticks.at(-1);
    if (tick === undefined) return [];
    if (!this.follower || this.follower.timeOf(tick) - arrivalMs > FURTHEST_AHEAD_MS) {
      this.follower = new ClockFollower(1, { tick, arrivalMs }, TOLERANCE_MS);
    }
    const { follower } = this;
    follower.follow({ tick, arrivalMs }, Infinity);
    const timesMs = ticks.map((each) => follower.timeOf(each));
    follower.advanceTo(tick);
    return timesMs;
  }
}
