import { RecentEvents } from "../../lib/events/recent-events";
import { fileNamePart, fileNameTime } from "../../lib/recording/sample-csv";
import type { Properties } from "../../lib/settings/schema";
import type { Context } from "./context";
import { timeText } from "./status";

interface Kept {
  source: string;
  events: RecentEvents;
}
type ByNodeId = Map<string, Kept>;

/** By a node type's constructor, which lasts as long as its runtime. So events outlast a deploy, but not a restart. */
const keptByType = new WeakMap<object, ByNodeId>();

/** Keeps a node's recent events, and answers its dialog's questions about them. */
export class EventHistory {
  readonly events: RecentEvents;
  private readonly kept: ByNodeId;

  constructor(private readonly context: Context) {
    const { node, sensor } = context;
    const source = `${sensor.options.id} ${sensor.settings.interface}`;
    this.kept = keptByType.get(node.constructor) ?? new Map<string, Kept>();
    keptByType.set(node.constructor, this.kept);
    const earlier = this.kept.get(node.id);
    // A replay starts at its first row again, and so do its events.
    this.events =
      earlier?.source === source && sensor.settings.interface !== "replay" ? earlier.events : new RecentEvents();
    this.kept.set(node.id, { source, events: this.events });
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

  close(removed: boolean): void {
    if (removed) this.kept.delete(this.context.node.id);
  }
}
