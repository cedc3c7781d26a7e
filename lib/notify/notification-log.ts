import type { Clock } from "../clock";
import { Instant } from "../instant";
import { LEVELS } from "../report/types";
import type { NodeState } from "../state/node-state";

const MOST_SUBJECTS = 200;
/** No alert has this key. */
const OUTDATED = "";

/** What people were last sent of an alert that has not ended for them. */
export interface LogEntry {
  /** It is missing if release a67a43e sent it, and is then taken to be the present one. */
  key?: string;
  rank?: number;
  sent: Instant;
  /** How many reminders have followed, and whether the next is a daily one. */
  reminded: number;
  isDaily?: boolean;
}

type SavedEntry = Omit<LogEntry, "sent"> & { atMs: number };

interface Saved {
  destination?: string;
  entries: [subject: string, SavedEntry][];
}

/** As release a67a43e saved it. */
type Told = [subject: string, { news: { about: string; from: string; value: number }; atMs: number }][];

const ALERT_IDS: Partial<Record<string, string>> = { fault: "sensor", place: "alarm" };

function upgraded(told: Told): Saved["entries"] {
  return told.map(([, { news, atMs }]) => {
    const level = news.about === "aurora" && { key: LEVELS[news.value], rank: news.value };
    return [`${ALERT_IDS[news.about] ?? news.about} ${news.from}`, { atMs, reminded: 0, ...level }];
  });
}

/** The one record of what people have been sent. It lasts through any restart. */
export class NotificationLog {
  private readonly entries = new Map<string, LogEntry>();

  /** `destination` stands for the address, or is "" without one. A new address has not heard of any alert yet. */
  constructor(destination: string, clock: Clock, state: NodeState) {
    const saved = state.read<Saved>("notify.log") ?? { entries: upgraded(state.read<Told>("notify.told") ?? []) };
    const isNewAddress = destination !== "" && destination !== (saved.destination ?? destination);
    for (const [subject, { atMs, ...entry }] of saved.entries) {
      this.entries.set(subject, { ...entry, sent: Instant.restore(clock, atMs) });
      if (isNewAddress) this.outdate(subject);
    }
    state.track("notify.told", () => undefined);
    state.track("notify.log", (): Saved | undefined => {
      const entries = [...this.entries].map(([subject, { sent, ...entry }]): Saved["entries"][number] => [
        subject,
        { ...entry, atMs: sent.wallMs },
      ]);
      return entries.length > 0 ? { destination, entries } : undefined;
    });
  }

  get(subject: string): LogEntry | undefined {
    return this.entries.get(subject);
  }

  set(subject: string, entry: LogEntry): void {
    this.entries.delete(subject);
    this.entries.set(subject, entry);
    if (this.entries.size > MOST_SUBJECTS) this.entries.delete([...this.entries.keys()][0]);
  }

  delete(subject: string): void {
    this.entries.delete(subject);
  }

  /** The alert is sent again if it stands, and its end is still sent if it does not. */
  outdate(subject: string): void {
    const entry = this.entries.get(subject);
    if (entry) entry.key = OUTDATED;
  }

  rename(from: string, to: string): void {
    const entry = this.entries.get(from);
    if (!entry || this.entries.has(to)) return;
    this.entries.delete(from);
    this.entries.set(to, entry);
  }
}
