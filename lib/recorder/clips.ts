import type { Clock } from "../clock";
import { recordingError } from "../recording/row";
import { fileNameTime } from "../recording/sample-csv";
import type { Sample } from "../sensor/sample";
import { SampleLog } from "../sensor/sample-log";
import type { RecordSettings } from "./settings";
import type { CsvWriter, SampleWriter } from "./writers";

/** A message may come this long, or this many samples, after its timestamp. The history is at most 18 MB. */
const LATE = { ms: 60_000, samples: 2000, mostSamples: 400_000 };
const FURTHEST_AHEAD_MS = 3_600_000;
const MOST_WAITING_CLIPS = 100;
/** A long history is written in steps of this many samples, so that Node-RED is not held up. */
const SAMPLES_PER_TURN = 4000;

interface Clip {
  /** It names the file. */
  time: string;
  fromMs: number;
  untilMs: number;
  /** The number in the history of the sample after the last that is in the file. 0 until there is one. */
  next: number;
}

const overlap = (a: Clip, b: Clip): boolean => a.fromMs <= b.untilMs && a.untilMs >= b.fromMs;

/** Saves the samples around given times. Clips that overlap go into one file. */
export class Clips implements SampleWriter {
  private readonly history: SampleLog;
  /** In order, and apart. */
  private waiting: Clip[] = [];
  private lastFinished: Clip | undefined;
  private latestMs: number | undefined;
  private cancelTurn: (() => void) | undefined;

  constructor(
    private readonly csv: CsvWriter,
    private readonly settings: RecordSettings,
    private readonly clock: Clock,
  ) {
    this.history = new SampleLog({
      keepMs: 1000 * settings.before + LATE.ms,
      leastSamples: LATE.samples,
      mostSamples: LATE.mostSamples,
    });
  }

  get isSaving(): boolean {
    return this.waiting.length > 0;
  }

  /** Without a timestamp, the clip is around the latest sample. Throws if it could hold none. */
  request(timestamp = this.latestMs ?? this.clock.wallMs()): void {
    const { before, after } = this.settings;
    const clip = {
      time: fileNameTime(timestamp),
      fromMs: timestamp - 1000 * before,
      untilMs: timestamp + 1000 * after,
      next: 0,
    };
    if (
      clip.untilMs < (this.history.oldestTimestamp ?? -Infinity) ||
      timestamp > (this.latestMs ?? Infinity) + FURTHEST_AHEAD_MS
    ) {
      throw recordingError(
        `There are no samples around ${new Date(timestamp).toISOString()}. Send the message within a minute of its timestamp, or delete msg.timestamp.`,
      );
    }
    const { lastFinished } = this;
    const rejoins = lastFinished && overlap(clip, lastFinished);
    if (rejoins && clip.untilMs <= lastFinished.untilMs) return;
    if (this.waiting.length >= MOST_WAITING_CLIPS)
      throw recordingError(`${MOST_WAITING_CLIPS} clips are waiting for their samples already. Send fewer messages.`);
    if (rejoins) this.lastFinished = undefined;
    this.waiting = joined([...(rejoins ? [lastFinished] : []), ...this.waiting, clip]);
    if (!this.cancelTurn) this.catchUp();
  }

  add(sample: Sample): void {
    // The history is searched by time, so it cannot span a step back.
    if (sample.timestamp < (this.latestMs ?? -Infinity)) {
      this.pause();
      this.history.clear();
      this.lastFinished = undefined;
    }
    this.history.add(sample);
    this.latestMs = sample.timestamp;
    if (this.waiting.length > 0 && !this.cancelTurn) this.catchUp();
  }

  /** Finishes each clip with what it has. */
  pause(): void {
    this.cancelTurn?.();
    this.cancelTurn = undefined;
    while (this.waiting.length > 0) {
      this.write(this.waiting[0], Infinity);
      this.finish();
    }
  }

  private catchUp(): void {
    this.cancelTurn = undefined;
    for (let clip = this.waiting.at(0); clip; clip = this.waiting.at(0)) {
      if (!this.write(clip, SAMPLES_PER_TURN)) {
        this.cancelTurn = this.clock.after(0, () => this.catchUp());
        return;
      }
      if ((this.latestMs ?? -Infinity) <= clip.untilMs) return;
      this.finish();
    }
  }

  /** Returns whether it has written all that there is so far. */
  private write(clip: Clip, mostSamples: number): boolean {
    let count = 0;
    for (const sample of this.history.between(clip.fromMs, clip.untilMs, clip.next)) {
      if (count++ >= mostSamples) return false;
      clip.next = sample.number + 1;
      this.csv.add(clip.time, sample);
    }
    return true;
  }

  private finish(): void {
    this.lastFinished = this.waiting.shift();
    this.csv.finish();
  }
}

/** A clip that has been begun keeps its name and its start. */
function joined(clips: Clip[]): Clip[] {
  const hasBegun = ({ next }: Clip): number => Number(next > 0);
  const result: Clip[] = [];
  for (const clip of clips.sort((a, b) => hasBegun(b) - hasBegun(a) || a.fromMs - b.fromMs)) {
    const earlier = result.find((other) => overlap(clip, other));
    if (earlier) earlier.untilMs = Math.max(earlier.untilMs, clip.untilMs);
    else result.push(clip);
  }
  return result;
}
