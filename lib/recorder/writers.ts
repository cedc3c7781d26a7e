import { DAY_MS } from "../numbers";
import { type CsvSample, fileNameTime, SampleCsv } from "../recording/sample-csv";
import { SampleMean } from "../sensor/mean";
import type { Sample } from "../sensor/sample";
import type { Vector } from "../signal/vector";
import type { NodeState } from "../state/node-state";
import type { BlockWriter } from "./block-writer";
import { runmagLine, runmagName } from "./runmag";

/** Decides which samples go to which file. */
export interface SampleWriter {
  add(sample: Sample): void;
  /** No sample follows for now. If the stream has `ended`, none ever will. */
  pause(ended: boolean): void;
}

/** Writes samples to a CSV file, and goes on in another if their axes change. */
export class CsvWriter {
  private open: { time: string; name: string; csv: SampleCsv } | undefined;

  constructor(
    private readonly blocks: BlockWriter,
    private readonly stem: string,
  ) {}

  /** `time` is the part of the file's name that says when it is from. */
  add(time: string, sample: CsvSample): void {
    if (this.open?.time !== time || !this.open.csv.fits(sample)) {
      this.finish();
      const csv = new SampleCsv(sample);
      this.open = { time, csv, name: `${this.stem}${csv.axes === "xyz" ? "" : `-${csv.axes}`}_${time}` };
    }
    const { name, csv } = this.open;
    this.blocks.add(name, csv.header, (dropped) =>
      csv.line(dropped > 0 ? { ...sample, lost: sample.lost + dropped } : sample),
    );
  }

  finish(): void {
    if (this.open) this.blocks.finish(this.open.name);
    this.open = undefined;
  }
}

/** Every sample, in a file for each UTC day. */
export class DailyCsv implements SampleWriter {
  private day = { index: NaN, text: "" };

  constructor(private readonly csv: CsvWriter) {}

  add(sample: Sample): void {
    const index = Math.floor(sample.timestamp / DAY_MS);
    if (index !== this.day.index) this.day = { index, text: fileNameTime(sample.timestamp).slice(0, 10) };
    this.csv.add(this.day.text, sample);
  }

  pause(ended: boolean): void {
    if (ended) this.csv.finish();
  }
}

/** The mean of each second, in runMag's log. The open day is saved, so that it is zipped even if it ends during a power cut. */
export class RunmagLog implements SampleWriter {
  private second: { startMs: number; mean: SampleMean } | undefined;
  private openName: string | undefined;

  constructor(
    private readonly blocks: BlockWriter,
    private readonly station: string,
    private readonly cycleCounts: () => Vector,
    private readonly state: NodeState,
  ) {
    this.openName = state.read<string>("runmag.open");
    state.track("runmag.open", () => this.openName);
  }

  add(sample: Sample): void {
    const startMs = 1000 * Math.floor(sample.timestamp / 1000);
    if (startMs !== this.second?.startMs) {
      this.endSecond();
      this.useFile(runmagName(this.station, startMs));
    }
    this.second ??= { startMs, mean: new SampleMean() };
    this.second.mean.add(sample);
  }

  pause(ended: boolean): void {
    this.endSecond();
    if (ended) this.useFile(undefined);
  }

  private endSecond(): void {
    const { second, openName } = this;
    this.second = undefined;
    const mean = second?.mean.value;
    if (second && openName && mean && !mean.uncorrected.some(Number.isNaN))
      this.blocks.add(openName, "", () => runmagLine(second.startMs, mean, this.cycleCounts()));
  }

  private useFile(name: string | undefined): void {
    if (name === this.openName) return;
    // A clock that starts at an earlier date has not ended the day.
    const hasEnded = name === undefined || name > (this.openName ?? "");
    if (this.openName && hasEnded) this.blocks.finish(this.openName);
    this.openName = name;
    void this.state.save();
  }
}
