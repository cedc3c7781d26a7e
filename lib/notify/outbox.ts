import { type Clock, within } from "../clock";
import { clamp, durationText } from "../numbers";
import type { NodeState } from "../state/node-state";
import type { Answer } from "./answer";
import type { Notification } from "./notification";
import { isLate, type Waiting, WaitingList } from "./waiting-list";

/** The backoff doubles with each failure. The longest bounds how late a leak is once the service is back. */
const BACKOFF_MS = { first: 1000, longest: 30_000 };
/** After a 429. The usual fail2ban rule bans an address for ten of them in ten minutes, and this makes six. */
const LIMITED_MS = { first: 15_000, longest: 600_000 };
/** What a server may ask for with Retry-After. */
const ASKED_MS = { shortest: 1000, longest: 3_600_000 };
/** A message that has been rejected this often, which takes an hour, is tried as seldom as after a 429. */
const MANY_REJECTIONS = 120;
/** A post waits this long for its id to be saved. A slow SD card can take some tenths of a second. */
const SAVE_TIMEOUT_MS = 1000;

export type Post = (notification: Notification, id: string) => Promise<Answer>;

export interface OutboxEvents {
  answered(notification: Notification, answer: Answer): void;
  dropped(notification: Notification): void;
  /** Whether news may be delivered at this time of day. */
  isWithinHours(): boolean;
}

/** Delivers notifications one at a time. Each is saved before it is posted, so that a repeat after a power cut has the same id. */
export class Outbox {
  readonly waiting: WaitingList;
  private needsSaving = false;
  private last: { result: Answer["result"]; times: number } | undefined;
  private backoff: { cancel(): void; answer: Answer } | undefined;
  private sending: Promise<void> | undefined;
  private closed = false;

  constructor(
    private readonly post: Post,
    private readonly clock: Clock,
    private readonly events: OutboxEvents,
    private readonly state: NodeState,
  ) {
    this.waiting = new WaitingList(clock, state, (notification) => events.dropped(notification));
  }

  add(notification: Notification): void {
    this.waiting.add(notification);
    this.needsSaving = true;
    const { answer } = this.backoff ?? {};
    const isFirstUrgent = notification.kind === "alert" && notification.severity === "urgent";
    if (answer?.result === "rejected" || (isFirstUrgent && answer?.pauseMs === undefined)) this.endBackoff();
    // A new urgent alert gets the quick first retries again, unless the server has had too many messages.
    if (isFirstUrgent && this.last?.result === "failed") this.last = undefined;
    this.start();
  }

  start(): void {
    if (this.backoff || this.closed || this.waiting.size === 0) return;
    this.sending ??= this.sendAll();
  }

  /** A request that is under way ends first, so that the next run does not repeat it. */
  async close(): Promise<void> {
    this.closed = true;
    this.endBackoff();
    await this.sending;
  }

  private async sendAll(): Promise<void> {
    // This lets `start` note the promise before the loop can end.
    await Promise.resolve();
    for (let next = this.next(); next && !this.backoff && !this.closed; next = this.next()) {
      if (this.needsSaving) {
        this.needsSaving = false;
        await within(this.clock, SAVE_TIMEOUT_MS, this.state.save());
      } else await this.send(next);
    }
    this.sending = undefined;
  }

  private next(): Waiting | undefined {
    return this.waiting.next((item) => item.severity !== "news" || !isLate(item) || this.events.isWithinHours());
  }

  private async send(item: Waiting): Promise<void> {
    const text = isLate(item) ? `${item.text} (This is ${durationText(item.made.ageMs / 1000)} late.)` : item.text;
    const answer = await this.post({ ...item, text }, item.id);
    const { result } = answer;
    this.last = { result, times: this.last?.result === result ? this.last.times + 1 : 1 };
    if (result === "delivered" || result === "misdelivered") {
      this.waiting.remove(item);
      void this.state.save();
    } else if (result === "rejected") {
      item.rejections++;
      // A message that the server has not seen yet need not wait.
      const { rejections = 0 } = this.next() ?? {};
      if (rejections > 0) this.startBackoff(answer, rejections);
    } else this.startBackoff(answer, this.last.times);
    this.events.answered(item, answer);
  }

  private startBackoff(answer: Answer, times: number): void {
    if (this.closed) return;
    const cancel = this.clock.after(backoffMs(answer, times), () => {
      this.backoff = undefined;
      this.start();
    });
    this.backoff = { cancel, answer };
  }

  private endBackoff(): void {
    this.backoff?.cancel();
    this.backoff = undefined;
  }
}

/** `times` is how often in a row this has been the result, or how often the next message has been rejected. */
function backoffMs({ result, pauseMs }: Answer, times: number): number {
  if (pauseMs !== undefined) return clamp(pauseMs, ASKED_MS.shortest, ASKED_MS.longest);
  if (result === "exhausted" || (result === "rejected" && times > MANY_REJECTIONS)) return LIMITED_MS.longest;
  const { first, longest } = result === "limited" ? LIMITED_MS : BACKOFF_MS;
  return Math.min(first * 2 ** (times - 1), longest);
}
