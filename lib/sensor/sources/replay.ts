import type { Plan } from "../../acquisition/protocol";
import type { Clock } from "../../clock";
import { asRm3100Error, type Rm3100Error } from "../../errors";
import { holdFile } from "../../files/in-use";
import { readRecording } from "../../recording/file/reader";
import { type RecordedRow, recordingError } from "../../recording/row";
import { readOptionsOf } from "./recording";
import { Triggers } from "./triggers";
import { sampleOfRow } from "./row-sample";
import { closedWhileWaiting, type SelfTestResult, type Source, type SourceHost } from "./source";
import { type RawSample } from "../sample";

/** Rows between two turns of the event loop, in which Node-RED delivers the messages that they made. */
const ROWS_PER_TURN = 256;
const RETRY_MS = 2000;
const LONGEST_TIMER_MS = 60_000;

/** Plays a recording, with its own values and times. */
export class ReplaySource implements Source {
  private readonly triggers = new Triggers();
  private ended: Rm3100Error | undefined;
  private closed = false;
  private wake: (() => void) | undefined;
  private readonly playing: Promise<void>;
  private readonly release: () => void;
  private readonly warnings = new Set<string>();
  /** The last row's time, and the recorded time played so far, which never runs backwards. */
  private lastMs: number | undefined;
  private monotonicMs = 0;
  private stepMs = 0;
  /** The moment at which the recorded time `monotonicMs` was due at `speed`. */
  private pace: { speed: number; atMs: number; monotonicMs: number } | undefined;

  constructor(
    private readonly clock: Clock,
    private plan: Plan,
    private readonly host: SourceHost,
  ) {
    this.release = holdFile(host.settings().replayFile!);
    this.playing = this.play();
  }

  follow(plan: Plan): void {
    this.plan = plan;
    this.wake?.();
  }

  measure(count: number): Promise<RawSample> {
    if (this.ended) return Promise.reject(this.ended);
    const answer = this.triggers.add(count);
    this.wake?.();
    return answer;
  }

  selfTest(): Promise<SelfTestResult> {
    const message = "A recording has no chip to test. Choose I2C, SPI or the simulator in the sensor's settings.";
    return Promise.reject(recordingError(message));
  }

  close(): Promise<void> {
    this.closed = true;
    this.release();
    this.end(closedWhileWaiting());
    this.wake?.();
    return this.playing;
  }

  private async play(): Promise<void> {
    while (!this.closed) {
      try {
        do await this.playOnce();
        while (this.host.settings().replayLoop && !this.closed);
        if (this.closed) return;
        this.triggers.settleBegun();
        this.end(recordingError("The recording has finished. Deploy again, or turn on replayLoop."));
        return this.host.state({ phase: "finished" });
      } catch (thrown) {
        if (this.closed) return;
        const error = asRm3100Error(thrown, "RM3100_RECORDING");
        this.end(error);
        this.host.state({ phase: "fault", error });
        // A file that is not there yet may come. Any other would fail again, or repeat rows.
        if (this.lastMs !== undefined || error.cause !== "missing") return;
        await this.pause(RETRY_MS);
      }
    }
  }

  private async playOnce(): Promise<void> {
    const settings = this.host.settings();
    const options = readOptionsOf(
      settings,
      this.clock.wallMs(),
      (text) => this.warnOnce(text),
      () => this.closed,
    );
    const rows = readRecording(settings.replayFile!, options);
    let shiftMs: number | undefined;
    let sinceTurn = 0;
    for await (const chunk of rows) {
      for (const row of chunk) {
        if (shiftMs === undefined) {
          // A new lap goes on one step after the last.
          shiftMs = this.lastMs === undefined ? 0 : this.lastMs + (this.stepMs || 1000 / settings.rate) - row.timeMs;
          this.ended = undefined;
          this.host.state({ phase: "ready" });
        }
        this.advanceTo(row.timeMs + shiftMs);
        while (!this.closed && this.waitMs() > 0) await this.pause(this.waitMs());
        if (this.closed) return;
        this.emit(row);
        if (++sinceTurn % ROWS_PER_TURN === 0) await this.turn();
      }
    }
  }

  private advanceTo(timeMs: number): void {
    const stepMs = Math.max(0, timeMs - (this.lastMs ?? timeMs));
    this.stepMs = stepMs || this.stepMs;
    this.monotonicMs += stepMs;
    this.lastMs = timeMs;
  }

  /** How long until the present row is due. At speed 0 it is due as soon as anything wants it. */
  private waitMs(): number {
    const speed = this.host.settings().replaySpeed;
    if (this.pace?.speed !== speed) this.pace = { speed, atMs: this.clock.nowMs(), monotonicMs: this.monotonicMs };
    if (speed === 0) return this.plan.stream || this.triggers.size > 0 ? 0 : Infinity;
    return this.pace.atMs + (this.monotonicMs - this.pace.monotonicMs) / speed - this.clock.nowMs();
  }

  private emit(row: RecordedRow): void {
    const { axes, replaySpeed } = this.host.settings();
    const sample = sampleOfRow(row, axes, this.lastMs!, this.monotonicMs, row.lost);
    if (sample.uncorrected.every(Number.isNaN)) {
      throw recordingError(`The recording has none of the axes "${axes}". Change the axes setting.`);
    }
    if (this.plan.stream) this.host.sample(sample, this.stepMs);
    // Where triggers alone drive the replay, each gets rows of its own.
    this.triggers.offer(sample, sample.monotonicMs, replaySpeed === 0 && !this.plan.stream ? 1 : Infinity);
  }

  private async turn(): Promise<void> {
    const backlog = this.host.backlog();
    // A listener may wait for its disk for ever, so a close or a change of plan ends the wait.
    if (backlog && !this.closed)
      await new Promise<unknown>((resolve) => {
        this.wake = () => resolve(undefined);
        backlog.then(resolve, resolve);
      });
    await this.pause(0);
  }

  /** Ends early on any change of plan. */
  private pause(delayMs: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(this.closed ? 0 : Math.min(delayMs, LONGEST_TIMER_MS), resolve);
      this.wake = () => {
        cancel();
        resolve();
      };
    });
  }

  private end(error: Rm3100Error): void {
    this.ended = error;
    this.triggers.refuseAll(error);
  }

  private warnOnce(text: string): void {
    if (!this.warnings.has(text)) this.host.warning(text);
    this.warnings.add(text);
  }
}
