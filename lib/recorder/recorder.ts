import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { isClockSet } from "../clock";
import { Rm3100Error } from "../errors";
import { DateGate } from "../files/date-gate";
import { recordingError } from "../recording/row";
import { fileNamePart } from "../recording/sample-csv";
import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { chipSettingsOf, dataKindOf, type SensorSettings } from "../sensor/settings";
import type { SensorState } from "../sensor/sources/source";
import type { Break, SensorUser } from "../sensor/user";
import { refuseProblems } from "../settings/schema";
import { NO_STATE, type NodeState } from "../state/node-state";
import { BlockWriter, MOST_WAITING_BYTES } from "./block-writer";
import { Clips } from "./clips";
import { CsvFolder } from "./csv-folder";
import { RunmagFolder } from "./runmag";
import type { RecordSettings } from "./settings";
import { CsvWriter, DailyCsv, RunmagLog, type SampleWriter } from "./writers";

/** When a replay ends, an alarm's message about its last rows may still be on its way here. It is a chosen margin. */
const LAST_MESSAGE_WAIT_MS = 50;
/** This many samples wait for the clock to be set: 13 minutes at 37 Hz, in about 10 MB. */
const MOST_UNDATED_SAMPLES = 30_000;
const KIND_MARKS = { real: "", simulator: "-sim", replay: "-replay" };
/** The folders that have a runMag log. A zip file's name has no station in it. */
const runmagFolders = new Set<string>();

export interface RecorderEvents {
  finished(this: void, path: string): void;
  /** The disk has failed, or with no error works again. */
  disk(error: Rm3100Error | undefined): void;
  state(state: SensorState): void;
  warning(this: void, text: string): void;
}

/** Saves a sensor's samples to files. */
export class Recorder implements SensorUser {
  readonly maxLatencyMs = 200;
  readonly clips: Clips | undefined;
  private readonly blocks: BlockWriter;
  private readonly writer: SampleWriter;
  private readonly gate: DateGate<Sample> | undefined;
  private readonly folder: string;

  /** `owner` is the node: its name begins each CSV file's name, and a hash of its id ends it. */
  constructor(
    private readonly sensor: Sensor,
    private readonly settings: RecordSettings & { folder: string },
    owner: { id: string; name: string },
    private readonly events: RecorderEvents,
    state: NodeState,
  ) {
    this.validateSettings(sensor.settings);
    const kind = dataKindOf(sensor.settings);
    const folder = resolve(settings.folder);
    const { finished, warning } = events;
    const disk = {
      failed: (cause: string): void => events.disk(diskError(folder, cause)),
      recovered: (): void => events.disk(undefined),
      lost: (samples: number): void => warning(`${samples} rows could not be written to ${folder}, and are lost.`),
    };
    this.folder = folder;
    const isDatedHere = kind !== "replay" && settings.mode !== "clips";
    this.gate = isDatedHere && !isClockSet(sensor.clock.wallMs()) ? this.makeGate() : undefined;
    if (settings.format === "runmag") {
      if (runmagFolders.has(folder))
        throw new Rm3100Error(
          "RM3100_BUSY",
          "Another node writes a runMag log to this folder. Give each its own folder.",
        );
      runmagFolders.add(folder);
      this.blocks = new BlockWriter(
        new RunmagFolder(folder, kind !== "simulator", finished, warning),
        sensor.clock,
        disk,
      );
      this.writer = new RunmagLog(
        this.blocks,
        `${settings.station}${kind === "simulator" ? KIND_MARKS.simulator : ""}`,
        () => chipSettingsOf(sensor.settings).cycleCounts,
        kind === "real" ? state : NO_STATE,
      );
      return;
    }
    const keepBytes = settings.keepMegabytes * 1e6;
    const stem = fileNamePart(owner.name);
    const mark = createHash("sha256").update(owner.id).digest("hex").slice(0, 6);
    this.blocks = new BlockWriter(
      new CsvFolder({ path: folder, mark, keepBytes, kind, stem, finished }),
      sensor.clock,
      disk,
      keepBytes / 8,
    );
    const csv = new CsvWriter(this.blocks, stem + KIND_MARKS[kind]);
    this.clips = settings.mode === "clips" ? new Clips(csv, settings, sensor.clock) : undefined;
    this.writer = this.clips ?? new DailyCsv(csv);
  }

  start(): void {
    this.sensor.join(this);
    this.sensor.listen(this);
  }

  validateSettings({ axes }: SensorSettings): void {
    const lacksAxis = this.settings.format === "runmag" && axes.length < 3;
    refuseProblems(
      lacksAxis
        ? [{ field: "axes", text: "must be xyz for the runmag format. Enable all three in the sensor's settings." }]
        : [],
    );
  }

  onSample(sample: Sample): void {
    (this.gate ?? this.writer).add(sample);
  }

  onBreak(event: Break): void {
    if (event.cause === "clock") this.gate?.clockStepped(event.stepMs);
  }

  onState(state: SensorState): void {
    if (state.phase === "fault") this.writer.pause(false);
    if (state.phase !== "finished") return this.events.state(state);
    this.sensor.clock.after(LAST_MESSAGE_WAIT_MS, () => {
      if (!this.sensor.has(this)) return;
      this.writer.pause(true);
      void this.blocks.written().then(() => this.events.state(state));
    });
  }

  /** Saves a clip around this time, or around now. */
  saveClip(timestamp: number | undefined): void {
    this.clips?.request(timestamp);
    // No sample will come to end it.
    const { phase } = this.sensor.state;
    if (phase === "fault" || phase === "finished") this.clips?.pause();
  }

  backlog(): Promise<unknown> | undefined {
    return this.blocks.backlog();
  }

  async close(): Promise<void> {
    const left = this.sensor.leave(this);
    this.gate?.release();
    this.writer.pause(false);
    await Promise.all([left, this.blocks.close()]);
    if (this.settings.format === "runmag") runmagFolders.delete(this.folder);
  }

  /** If the clock is never set, a CSV file with its date is still of use. A station's log is not. */
  private makeGate(): DateGate<Sample> {
    const write = (sample: Sample): void => this.writer.add(sample);
    return new DateGate({
      capacity: MOST_UNDATED_SAMPLES,
      timestampOf: ({ timestamp }) => timestamp,
      shifted: (sample, stepMs) => ({ ...sample, timestamp: sample.timestamp + stepMs }),
      write,
      overflow: this.settings.format === "csv" ? write : undefined,
      warn: this.events.warning,
    });
  }
}

function diskError(folder: string, cause: string): Rm3100Error {
  return recordingError(
    `Cannot write to ${folder} (${cause}). Free some space, or check the folder and its permissions. The newest ${MOST_WAITING_BYTES / 2 ** 20} MB wait to be written.`,
  );
}
