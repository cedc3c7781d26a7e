import { type CsvSample, SampleCsv } from "../recording/sample-csv";
import { type Block, SampleLog } from "../sensor/sample-log";
import type { Vector } from "../signal/vector";

/** Each event keeps its first samples, from this long before it. That is at most 25 × 0.9 MB. */
export const KEPT = { events: 20, nearMisses: 5, samples: 20_000, leadMs: 30_000, leadSamples: 8000, tailMs: 3000 };

const UNLIMITED = { keepMs: Infinity, leastSamples: Infinity, mostSamples: Infinity };

/** What a node says of an event. */
export interface EventFacts {
  /** Such as "passed", "use" or "fault". */
  outcome?: string;
  peak?: number;
  rotation?: Vector | null;
  direction?: string | null;
  /** It raised nothing. These have a limit of their own, so that they never displace real events. */
  isNearMiss?: boolean;
  turns?: number;
  duration?: number;
  /** A fault's code. */
  about?: string;
}

export interface ListedEvent extends EventFacts {
  id: number;
  timestamp: number;
  isOpen: boolean;
  /** It had more samples than are kept. */
  isCut: boolean;
}

export interface SavedEvent {
  listed: ListedEvent;
  blocks: Block[];
}

interface KeptEvent {
  listed: ListedEvent;
  samples: SampleLog;
  /** Samples are added until then. */
  untilMs: number;
}

/** A node's last events, each with the samples around it. */
export class RecentEvents {
  onEnd: (() => void) | undefined;
  private readonly lead = new SampleLog({ keepMs: KEPT.leadMs, leastSamples: 0, mostSamples: KEPT.leadSamples });
  private events: KeptEvent[] = [];
  private recording: KeptEvent[] = [];
  private lastId = 0;
  private latestMs = -Infinity;

  /** Newest first. */
  get list(): ListedEvent[] {
    return this.events.map(({ listed }) => listed).reverse();
  }

  get lastTimestamp(): number | undefined {
    return this.events.findLast(({ listed }) => !listed.isNearMiss)?.listed.timestamp;
  }

  add(sample: CsvSample): void {
    if (sample.timestamp < this.latestMs) this.lead.clear();
    this.latestMs = sample.timestamp;
    this.lead.add(sample);
    if (this.recording.length === 0) return;
    for (const { listed, samples, untilMs } of this.recording) {
      listed.isCut ||= samples.length >= KEPT.samples;
      if (!listed.isCut && sample.timestamp <= untilMs) samples.add(sample);
    }
    this.recording = this.recording.filter(({ listed, untilMs }) => !listed.isCut && sample.timestamp < untilMs);
  }

  /** Returns the event, whose facts may be added to. */
  begin(timestamp: number, facts: EventFacts): ListedEvent {
    const samples = new SampleLog(UNLIMITED);
    for (const sample of this.lead.between(timestamp - KEPT.leadMs, Infinity)) samples.add(sample);
    const event = {
      listed: { id: ++this.lastId, timestamp, isOpen: true, isCut: false, ...facts },
      samples,
      untilMs: Infinity,
    };
    this.recording.push(event);
    this.keep(event);
    return event.listed;
  }

  /** The newest event that has not ended and passes the test. */
  findOpen(test: (event: ListedEvent) => boolean = (): boolean => true): ListedEvent | undefined {
    return this.list.find((event) => event.isOpen && test(event));
  }

  end(event: ListedEvent | undefined, facts: EventFacts): void {
    const kept = this.find(event?.id);
    if (!kept) return;
    Object.assign(kept.listed, facts, { isOpen: false });
    kept.untilMs = this.latestMs + KEPT.tailMs;
    this.onEnd?.();
  }

  /** Lists an event that began before a restart, and ended at this time. Open events are not saved, so it has no samples. */
  addInterrupted(endedAt: number, facts: EventFacts): void {
    const timestamp = endedAt - 1000 * (facts.duration ?? 0);
    // Its end may have been listed before a power cut took the state that says so.
    const overlaps = (other: ListedEvent): boolean =>
      other.timestamp <= endedAt && other.timestamp + 1000 * (other.duration ?? 0) > timestamp;
    if (this.list.some((other) => !other.isNearMiss && other.outcome !== "fault" && overlaps(other))) return;
    const listed = { id: ++this.lastId, timestamp, isOpen: false, isCut: false, ...facts };
    this.keep({ listed, samples: new SampleLog(UNLIMITED), untilMs: -Infinity });
    this.onEnd?.();
  }

  saved(id: number): SavedEvent | undefined {
    const event = this.find(id);
    return event && { listed: event.listed, blocks: event.samples.blocks };
  }

  /** Oldest first, and before any event has begun. */
  restore({ listed, blocks }: SavedEvent): void {
    if (!Number.isFinite(listed.id + listed.timestamp)) throw new TypeError("This is no saved event.");
    this.keep({ listed, samples: new SampleLog(UNLIMITED, [...blocks]), untilMs: -Infinity });
    this.lastId = listed.id;
  }

  samplesOf(id: unknown): CsvSample[] {
    return [...(this.find(id)?.samples.between(-Infinity, Infinity) ?? [])];
  }

  /** A file that replays. It is empty for an event that is gone, or has no samples. */
  csvOf(id: unknown): string {
    const samples = this.samplesOf(id);
    if (samples.length === 0) return "";
    const csv = new SampleCsv(samples[samples.length - 1]);
    return csv.header + samples.flatMap((sample) => (csv.fits(sample) ? csv.line(sample) : [])).join("");
  }

  private keep(event: KeptEvent): void {
    const { isNearMiss } = event.listed;
    const alike = this.events.filter(({ listed }) => listed.isNearMiss === isNearMiss);
    const dropped = alike.at(isNearMiss ? -KEPT.nearMisses : -KEPT.events);
    this.events = [...this.events.filter((each) => each !== dropped), event];
    this.recording = this.recording.filter((each) => each !== dropped);
  }

  private find(id: unknown): KeptEvent | undefined {
    return this.events.find(({ listed }) => listed.id === id);
  }
}
