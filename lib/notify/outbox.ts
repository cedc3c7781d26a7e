import { randomUUID } from "node:crypto";
import type { Clock } from "../clock";
import { clamp, durationText } from "../numbers";
import type { NodeState } from "../state/node-state";
import type { Notification } from "./notification";
import type { Answer } from "./ntfy";

const MOST_WAITING = 100;
/** A car that passed longer ago than this is no longer news. Anything later says how late it is. */
const STALE_MS = 5 * 60_000;
/** The wait doubles with each failure. The longest bounds how late a leak is once the service is back. */
const RETRY_MS = { first: 1000, longest: 30_000 };
/** After a 429. ntfy lets a visitor have one more request every 5 s. */
const PAUSE_MS = { shortest: 1000, unstated: 10_000, longest: 3_600_000 };

interface Waiting extends Notification {
  id: string;
  wallMs: number;
}

export interface OutboxEvents {
  delivered(): void;
  /** `isFirst` in this spell of trouble. */
  failed(notification: Notification, answer: string, isFirst: boolean): void;
  dropped(notification: Notification): void;
}

/** Delivers notifications one at a time, the urgent ones first. Those are saved until they are delivered. */
export class Outbox {
  private waiting: Waiting[];
  private failures = 0;
  private sending: Promise<void> | undefined;
  private cancelRetry: (() => void) | undefined;
  private closed = false;

  constructor(
    private readonly post: (notification: Notification, id: string) => Promise<Answer>,
    private readonly clock: Clock,
    private readonly events: OutboxEvents,
    private readonly state: NodeState,
  ) {
    this.waiting = state.read("notify.waiting") ?? [];
    state.track("notify.waiting", () => (this.waiting.length > 0 ? this.waiting : undefined));
  }

  get size(): number {
    return this.waiting.length;
  }

  add(notification: Notification): void {
    const { waiting } = this;
    // A reminder adds nothing while the leak itself has not been delivered.
    if (notification.reminds && waiting.some(({ priority, title }) => priority > 0 && title === notification.title))
      return;
    waiting.push({ ...notification, id: randomUUID(), wallMs: this.clock.wallMs() });
    if (waiting.length > MOST_WAITING)
      this.drop(
        waiting.find(({ isUrgent }) => !isUrgent) ?? waiting.find(({ priority }) => priority < 1) ?? waiting[0],
      );
    this.start();
  }

  start(): void {
    if (this.cancelRetry || this.closed) return;
    this.sending ??= this.sendAll();
  }

  /** A request that is under way ends first, so that the next run does not repeat it. */
  async close(): Promise<void> {
    this.closed = true;
    this.cancelRetry?.();
    await this.sending;
  }

  private async sendAll(): Promise<void> {
    // This lets `start` note the promise before the loop can end.
    await Promise.resolve();
    for (let next = this.next(); next && !this.cancelRetry && !this.closed; next = this.next()) await this.send(next);
    this.sending = undefined;
  }

  private next(): Waiting | undefined {
    for (const each of this.waiting) if (!each.isUrgent && this.ageOf(each) > STALE_MS) this.drop(each);
    return this.waiting.find(({ isUrgent }) => isUrgent) ?? this.waiting.at(0);
  }

  private async send(item: Waiting): Promise<void> {
    const ageMs = this.ageOf(item);
    const text = ageMs > STALE_MS ? `${item.text} (This is ${durationText(ageMs / 1000)} late.)` : item.text;
    const answer = await this.post({ ...item, text }, item.id);
    if (!answer.isDelivered) return this.retryLater(item, answer);
    this.failures = 0;
    this.waiting = this.waiting.filter((each) => each !== item);
    if (item.isUrgent && !item.reminds) void this.state.save();
    this.events.delivered();
  }

  private retryLater(item: Waiting, { text, pauseMs }: Answer): void {
    const waitMs =
      pauseMs === undefined
        ? Math.min(RETRY_MS.first * 2 ** this.failures, RETRY_MS.longest)
        : clamp(pauseMs || PAUSE_MS.unstated, PAUSE_MS.shortest, PAUSE_MS.longest);
    this.events.failed(item, text, this.failures++ === 0);
    if (this.closed) return;
    this.cancelRetry = this.clock.after(waitMs, () => {
      this.cancelRetry = undefined;
      this.start();
    });
  }

  private ageOf({ wallMs }: Waiting): number {
    return this.clock.wallMs() - wallMs;
  }

  private drop(item: Waiting): void {
    this.waiting = this.waiting.filter((each) => each !== item);
    this.events.dropped(item);
  }
}
