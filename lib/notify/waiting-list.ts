import { randomUUID } from "node:crypto";
import type { Clock } from "../clock";
import { Instant } from "../instant";
import type { NodeState } from "../state/node-state";
import type { Notification } from "./notification";

const MOST_WAITING = 100;
/** A car that passed longer ago than this is no longer news. Anything else then says how late it is. */
const LATE_MS = 5 * 60_000;

export interface Waiting extends Notification {
  id: string;
  made: Instant;
  /** How often the server has rejected it. */
  rejections: number;
}

/** Release a67a43e saved `isUrgent`, for a leak, a fault or the end of one, in place of a kind and a severity. */
type Saved = Omit<Notification, "kind" | "severity"> &
  Partial<Notification> & { id: string; wallMs: number; isUrgent?: boolean };

export const isLate = ({ made }: Waiting): boolean => made.ageMs > LATE_MS;

/** The notifications that wait for delivery. For each alert it keeps only what a person still needs to read. */
export class WaitingList {
  private items: Waiting[];

  constructor(
    private readonly clock: Clock,
    state: NodeState,
    private readonly dropped: (notification: Notification) => void,
  ) {
    this.items = (state.read<Saved[]>("notify.waiting") ?? []).map(({ wallMs, isUrgent, ...saved }) => ({
      kind: isUrgent ? "alert" : "event",
      severity: isUrgent ? "warning" : "news",
      ...saved,
      made: Instant.restore(clock, wallMs),
      rejections: 0,
    }));
    state.track("notify.waiting", () => (this.items.length > 0 ? this.items.map(savedFormOf) : undefined));
  }

  get size(): number {
    return this.items.length;
  }

  /** A newer word on an alert takes the place of an older one. An all-clear leaves its alert, and nothing lesser replaces an urgent one. */
  add(notification: Notification): void {
    const { subject, kind, severity } = notification;
    const earlier = subject === undefined ? [] : this.items.filter((item) => item.subject === subject);
    if (kind === "reminder" && earlier.length > 0) return;
    const isKept = (item: Waiting): boolean =>
      item.kind === "alert" && (kind === "all-clear" || (item.severity === "urgent" && severity !== "urgent"));
    for (const item of earlier) if (!isKept(item)) this.remove(item);
    this.items.push({ ...notification, id: randomUUID(), made: new Instant(this.clock), rejections: 0 });
    if (this.items.length > MOST_WAITING)
      this.drop(
        this.items.find((item) => item.kind === "event") ??
          this.items.find((item) => item.priority < 1) ??
          this.items[0],
      );
  }

  /** An alert that is late goes out with its present figures. */
  revise(subject: string, text: string): void {
    const last = this.items.findLast((item) => item.subject === subject);
    if (last && isLate(last)) last.text = text;
  }

  remove(item: Waiting): void {
    this.items = this.items.filter((each) => each !== item);
  }

  /** The oldest goes first, but news waits for the rest, and what the server has rejected waits for everything else. */
  next(mayGo: (item: Waiting) => boolean): Waiting | undefined {
    for (const item of this.items) if (this.isStale(item)) this.drop(item);
    const isFirstOfSubject = (item: Waiting): boolean =>
      item.subject === undefined || this.items.find(({ subject }) => subject === item.subject) === item;
    const order = ({ rejections, severity }: Waiting): number => 2 * rejections + Number(severity === "news");
    return this.items
      .filter((item) => isFirstOfSubject(item) && mayGo(item))
      .sort((a, b) => order(a) - order(b))
      .at(0);
  }

  /** The last word on an alert is never stale, since the phone would then stay wrong. */
  private isStale(item: Waiting): boolean {
    if (item.kind === "event") return isLate(item);
    const last = this.items.findLast(({ subject }) => subject === item.subject);
    const hasEnded = item.subject !== undefined && last !== item;
    return hasEnded && (item.rejections > 0 || (item.severity === "news" && isLate(item)));
  }

  private drop(item: Waiting): void {
    this.remove(item);
    this.dropped(item);
  }
}

function savedFormOf({ title, text, kind, severity, priority, subject, id, made }: Waiting): Saved {
  return { title, text, kind, severity, priority, subject, id, wallMs: made.wallMs };
}
