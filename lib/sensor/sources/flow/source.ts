import type { Plan } from "../../../acquisition/protocol";
import type { Clock } from "../../../clock";
import { Rm3100Error } from "../../../errors";
import { durationText } from "../../../numbers";
import { EARLIEST_DATE_MS } from "../../../recording/parse/times";
import type { StreamRow } from "../../../recording/stream/line-reader";
import type { RawSample } from "../../sample";
import { sampleOfRow } from "../row-sample";
import { closedWhileWaiting, type SelfTestResult, type Source, type SourceHost } from "../source";
import { Triggers } from "../triggers";
import { WallOffset } from "../wall-clock";
import { BootTimes } from "./boot-times";
import { DateCheck } from "./date-check";
import { EvenTimes } from "./even-times";
import { RepeatFilter } from "./repeats";
import { SilenceWatch } from "./silence";
import { Timeline } from "./timeline";

/** A sender's clock is called wrong if it is this far from ours for this long. A backlog catches up sooner. */
const WRONG_CLOCK = { byMs: 60_000, forMs: 10_000 };
/** A pause under this is never a gap at once, so the limit need not be worked out. */
const SHORT_PAUSE_MS = 1000;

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
  private readonly evenTimes: EvenTimes;
  private readonly bootTimes = new BootTimes();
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
  ) {
    this.wallOffset = new WallOffset(clock);
    this.firstOffsetMs = this.wallOffset.current();
    const setMs = (): number | undefined => host.settings().silenceAfter && 1000 * host.settings().silenceAfter!;
    this.silence = new SilenceWatch(clock, setMs, (forMs, everHeard) => this.fail(silenceError(forMs, everHeard)));
    this.evenTimes = new EvenTimes(
      clock,
      () => 1000 / host.settings().rate,
      (row, timeMs, periodMs, lost) =>
        this.emit(
          row,
          timeMs + this.wallOffset.current(),
          this.timeline.place(timeMs),
          periodMs,
          (row.lost ?? 0) + lost,
        ),
    );
  }

  /** Takes the readings of one message. */
  receive(rows: StreamRow[], arrivalMs: number): void {
    const isDated = ({ timeMs = NaN }: StreamRow): boolean => timeMs >= EARLIEST_DATE_MS;
    const dated = rows.filter(isDated);
    const undated = dated.length === 0 ? rows : rows.filter((row) => !isDated(row));
    const fresh = dated.length === 0 ? dated : this.withoutRepeats(dated);
    if (undated.length + fresh.length === 0) return;
    const pauseMs = this.silence.heard(arrivalMs);
    // The first readings may have come before their time column was recognised.
    if (rows[0].timeMs !== undefined) this.evenTimes.flush();
    if (undated.at(0)?.timeMs !== undefined) this.receiveCounted(undated, arrivalMs);
    else if (undated.length > 0)
      this.evenTimes.add(undated, arrivalMs, pauseMs < SHORT_PAUSE_MS ? Infinity : this.silence.limitMs);
    if (fresh.length > 0) this.receiveDated(fresh, arrivalMs);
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
    this.evenTimes.close();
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
    for (const row of rows) {
      timestamp = this.dates.checked(row.timeMs!, wallMs, this.timeline.periodMs);
      this.emitTimed(row, timestamp, timestamp - this.firstOffsetMs);
    }
    this.checkClock(timestamp, arrivalMs);
  }

  private receiveCounted(rows: StreamRow[], arrivalMs: number): void {
    const offsetMs = this.wallOffset.current();
    this.bootTimes
      .timesOf(rows, arrivalMs)
      .forEach((timeMs, at) => this.emitTimed(rows[at], timeMs + offsetMs, timeMs));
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
