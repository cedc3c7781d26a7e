import { rm } from "node:fs/promises";
import { join } from "node:path";
import { within } from "../../lib/clock";
import { EventFiles } from "../../lib/events/event-files";
import { KEPT, RecentEvents } from "../../lib/events/recent-events";
import { fileNamePart, fileNameTime } from "../../lib/recording/sample-csv";
import { dataKindOf } from "../../lib/sensor/settings";
import type { Properties } from "../../lib/settings/schema";
import type { Context } from "./context";
import { timeText } from "./status";

const FOLDER_NAME = "rm3100-events";
const CLOSE_TIMEOUT_MS = 2000;

interface Kept {
  source: string;
  events: RecentEvents;
  files: EventFiles | undefined;
}
type ByNodeId = Map<string, Kept>;

/** By a node type's constructor, which lasts as long as its runtime. So a deploy need not read the files again. */
const keptByType = new WeakMap<object, ByNodeId>();

/** Keeps a node's recent events, and answers its dialog's questions about them. */
export class EventHistory {
  readonly events: RecentEvents;
  private readonly kept: ByNodeId;
  private readonly files: EventFiles | undefined;
  private cancelSave: (() => void) | undefined;
  private hasWarned = false;

  constructor(private readonly context: Context) {
    const { node, sensor } = context;
    const source = `${sensor.options.id} ${sensor.settings.interface}`;
    this.kept = keptByType.get(node.constructor) ?? new Map<string, Kept>();
    keptByType.set(node.constructor, this.kept);
    const earlier = this.kept.get(node.id);
    // A replay starts at its first row again, and so do its events.
    const kept = earlier?.source === source && sensor.settings.interface !== "replay" ? earlier : this.load(source);
    this.kept.set(node.id, kept);
    this.events = kept.events;
    this.files = kept.files;
    this.events.onEnd = (): void => {
      this.cancelSave ??= sensor.clock.after(KEPT.tailMs, () => void this.save());
    };
  }

  /** A status text, with the time of the last event if there is room. The time alone is more use than the value. */
  withLastTime(text: string, keepsText = false): string {
    const { lastTimestamp } = this.events;
    if (lastTimestamp === undefined) return text;
    const time = timeText(lastTimestamp, this.context.sensor.latestTimestamp);
    if (this.context.status.fits(`${text} ${time}`)) return `${text} ${time}`;
    return keepsText ? text : `last ${time}`;
  }

  /** Undefined for a question that is about something else. */
  answer({ events, download }: Properties): object | undefined {
    if (events === true) return { events: this.events.list };
    const event = this.events.list.find(({ id }) => id === download);
    if (!event) return undefined;
    const { node, topic } = this.context;
    return {
      filename: `${fileNamePart(node.name || topic)}_${fileNameTime(event.timestamp)}.csv`,
      text: this.events.csvOf(download),
    };
  }

  async close(removed: boolean): Promise<void> {
    const { folder } = this;
    this.events.onEnd = undefined;
    await within(this.context.sensor.clock, CLOSE_TIMEOUT_MS, this.save());
    if (!removed) return;
    this.kept.delete(this.context.node.id);
    if (folder) await rm(folder, { recursive: true, force: true }).catch(() => undefined);
  }

  /** None if Node-RED may not write. */
  private get folder(): string | undefined {
    const { userDir, node } = this.context;
    return userDir && join(userDir, FOLDER_NAME, fileNamePart(node.id));
  }

  /** Each kind of data has its own files, so that simulated events never displace real ones. */
  private load(source: string): Kept {
    const { folder } = this;
    const { settings } = this.context.sensor;
    const events = new RecentEvents();
    const isSaved = folder && settings.interface !== "replay";
    const files = isSaved ? new EventFiles(join(folder, dataKindOf(settings)), events) : undefined;
    files?.load();
    return { source, events, files };
  }

  private async save(): Promise<void> {
    this.cancelSave?.();
    this.cancelSave = undefined;
    await this.files?.save().catch((error: Error) => {
      if (!this.hasWarned)
        this.context.node.warn(`Recent events cannot be saved, and a restart will lose them: ${error.message}`);
      this.hasWarned = true;
    });
  }
}
