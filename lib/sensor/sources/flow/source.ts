import type { Plan } from "../../../acquisition/protocol";
import type { Clock } from "../../../clock";
import { quote, Rm3100Error } from "../../../errors";
import { durationText } from "../../../numbers";
import { EARLIEST_DATE_MS } from "../../../recording/parse/times";
import type { StreamRow } from "../../../recording/stream/line-reader";
import type { RawSample } from "../../sample";
import { sampleOfRow } from "../row-sample";
import { closedWhileWaiting, type SelfTestResult, type Source, type SourceHost } from "../source";
import { Triggers } from "../triggers";
import { WallOffset } from "../wall-clock";
import { DateCheck } from "./date-check";
import { RepeatFilter } from "./repeats";
import { type SenderMemory, SilenceWatch } from "./silence";
import { Timeline } from "./timeline";
import { type Stamp, Timing } from "./timing";

/** A sender's clock is called wrong if it is this far from ours for this long. A backlog catches up sooner. */
const WRONG_CLOCK = { byMs: 60_000, forMs: 10_000 };

function silenceError(forMs: number, everHeard: boolean): Rm3100Error {
  const cause = everHeard ? `No reading has come for ${durationText(forMs / 1000)}` : "No reading has come yet";
  const cure =
    "Check the sender and its connection, and that it is wired to an input node. For a slow sender, raise silenceAfter.";
  return new Rm3100Error("RM3100_NO_DEVICE", `${cause}. ${cure}`);
}

/** A sensor whose readings come from input nodes. */
export class FlowSource implements Source {
  private readonly triggers = new Triggers();
  private readonly silence: SilenceWatch;
  private readonly timing: Timing;
  private warnedOfJump = false;
  private readonly dates = new DateCheck((text) => {
    if (!this.warnedOfJump) this.host.warning(text);
    this.warnedOfJump = true;
  });
  private readonly timeline = new Timeline();
  private readonly wallOffset: WallOffset;
  private repeats: RepeatFilter | undefined;
  /** The wall clock minus the monotonic one: at the start for the sender's own dates, and now for all other times. */
  private readonly firstOffsetMs: number;
  private clockCheck: { wrongSinceMs: number; skewMs: number } | "warned" | undefined;
  private phase: "connecting" | "ready" | Rm3100Error = "connecting";

  constructor(
    clock: Clock,
    private plan: Plan,
    private readonly host: SourceHost,
    memory: SenderMemory,
  ) {
    this.wallOffset = new WallOffset(clock);
    this.firstOffsetMs = this.wallOffset.current();
    const setMs = (): number | undefined => host.settings().silenceAfter && 1000 * host.settings().silenceAfter!;
    const silent = (forMs: number, everHeard: boolean): void => this.fail(silenceError(forMs, everHeard));
    this.silence = new SilenceWatch(clock, setMs, silent, memory);
    this.timing = new Timing(
      clock,
      () => 1000 / host.settings().rate,
      (row, stamp) => this.emitStamped(row, stamp),
    );
  }

  /** Takes the readings of one message. */
  receive(rows: StreamRow[], arrivalMs: number): void {
    const isDated = ({ timeMs = NaN }: StreamRow): boolean => timeMs >= EARLIEST_DATE_MS;
    const dated = rows.filter(isDated);
    const undated = dated.length === 0 ? rows : rows.filter((row) => !isDated(row));
    const fresh = dated.length === 0 ? dated : this.withoutRepeats(dated);
    if (undated.length + fresh.length === 0) return;
    this.silence.heard(arrivalMs);
    if (undated.length > 0) this.timing.add(undated, arrivalMs);
    if (fresh.length > 0) this.receiveDated(fresh, arrivalMs);
  }

  /** The sender says that its sensor has failed. That lasts until its next reading. */
  receiveError(text: string): void {
    this.timing.flush();
    this.fail(
      new Rm3100Error("RM3100_NO_DEVICE", `The sender reports ${quote(text)}. Check its sensor and their wiring.`),
    );
  }

  follow(plan: Plan): void {
    this.plan = plan;
  }

  measure(count: number): Promise<RawSample> {
    return this.phase instanceof Rm3100Error ? Promise.reject(this.phase) : this.triggers.add(count);
  }

  async selfTest(): Promise<SelfTestResult> {
    return { sample: await this.measure(1), findings: undefined };
  }

  close(): Promise<void> {
    this.silence.close();
    this.timing.close();
    this.triggers.refuseAll(closedWhileWaiting());
    return Promise.resolve();
  }

  private withoutRepeats(rows: StreamRow[]): StreamRow[] {
    this.repeats ??= new RepeatFilter();
    const { repeats } = this;
    return rows.filter((row) => !repeats.isRepeat(row));
  }

  private receiveDated(rows: StreamRow[], arrivalMs: number): void {
    const wallMs = arrivalMs + this.wallOffset.current();
    let timestamp = NaN;
    // The first readings may have come before their dates were recognised.
    this.timing.flush();
    for (const row of rows) {
      timestamp = this.dates.checked(row.timeMs!, wallMs, this.timeline.periodMs);
      this.emitTimed(row, timestamp, timestamp - this.firstOffsetMs);
    }
    this.checkClock(timestamp, arrivalMs);
  }

  private emitStamped(row: StreamRow, { timeMs, stepMs, isCounted, periodMs, lost }: Stamp): void {
    const { timeline } = this;
    const timestamp = timeMs + this.wallOffset.current();
    const nextMs = timeline.after(stepMs) || timeMs;
    if (isCounted) this.emitTimed(row, timestamp, nextMs);
    else this.emit(row, timestamp, timeline.place(nextMs), periodMs, (row.lost ?? 0) + lost);
  }

  /** A sender that counts its own losses is believed. For any other, they are told from the times. */
  private emitTimed(row: StreamRow, timestamp: number, timeMs: number): void {
    const { timeline } = this;
    const monotonicMs = timeline.place(timeMs);
    this.emit(row, timestamp, monotonicMs, timeline.periodMs, row.lost ?? timeline.missing);
  }

  private emit(row: StreamRow, timestamp: number, monotonicMs: number, periodMs: number, lost: number): void {
    const sample = sampleOfRow(row, this.host.settings().axes, timestamp, monotonicMs, lost);
    if (this.phase !== "ready") {
      this.phase = "ready";
      this.host.state({ phase: "ready" });
    }
    this.host.period(periodMs);
    if (this.plan.stream) this.host.sample(sample, periodMs);
    this.triggers.offer(sample);
  }

  private checkClock(timestamp: number, arrivalMs: number): void {
    const { clockCheck } = this;
    if (clockCheck === "warned") return;
    const skewMs = timestamp - arrivalMs - this.firstOffsetMs;
    if (Math.abs(skewMs) < WRONG_CLOCK.byMs) this.clockCheck = undefined;
    else if (!clockCheck || Math.abs(skewMs - clockCheck.skewMs) > WRONG_CLOCK.forMs)
      this.clockCheck = { wrongSinceMs: arrivalMs, skewMs };
    else if (arrivalMs - clockCheck.wrongSinceMs > WRONG_CLOCK.forMs) {
      this.clockCheck = "warned";
      const side = skewMs > 0 ? "ahead of" : "behind";
      this.host.warning(
        `The sender's clock is ${durationText(Math.abs(skewMs) / 1000)} ${side} this computer's. Its times are used as they are. Set it to UTC, or send no times.`,
      );
    }
  }

  private fail(error: Rm3100Error): void {
    this.phase = error;
    this.triggers.refuseAll(error);
    this.host.state({ phase: "fault", error });
  }
}
