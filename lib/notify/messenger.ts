import type { Clock } from "../clock";
import { Rm3100Error } from "../errors";
import type { ReportRegister } from "../report/register";
import type { NodeState } from "../state/node-state";
import { Allowance } from "./allowance";
import { newsIn } from "./news";
import type { Notification } from "./notification";
import { post, type Topic } from "./ntfy";
import { Outbox, type OutboxEvents } from "./outbox";
import { NotifyPolicy } from "./policy";
import { isWithin, type NotifySettings } from "./settings";

const MOST_REPORTED_DROPS = 3;

export type Outcome = "sent" | "delivered" | "failed" | "dropped" | "outside-hours" | "limited";

export interface MessengerEvents {
  /** Every notification, for other services. */
  notification(notification: Notification): void;
  outcome(outcome: Outcome): void;
  problem(error: Rm3100Error, notification: Notification): void;
}

/** One notify node's work: from the detectors' messages to a person's phone. */
export class Messenger {
  /** Notifications that were dropped in this run: as stale, by a full queue, or by the daily limit. */
  dropped = 0;
  readonly outbox: Outbox | undefined;
  private readonly policy: NotifyPolicy;
  private readonly allowance: Allowance;
  /** Meters elsewhere whose leaks have come in this run. They have no report to ask. */
  private readonly heardFrom = new Set<string>();
  private wasLimited = false;

  constructor(
    private readonly settings: NotifySettings,
    topic: Topic | undefined,
    private readonly clock: Clock,
    private readonly reports: ReportRegister,
    private readonly events: MessengerEvents,
    state: NodeState,
  ) {
    this.allowance = new Allowance(topic?.url.origin, clock, state);
    this.outbox = topic && this.openOutbox(topic, state);
    const stillLeaks = (from: string): boolean => {
      const report = reports.get(from)?.report();
      return report?.kind === "meter" ? report.leak !== false : this.heardFrom.has(from);
    };
    this.policy = new NotifyPolicy(settings, clock, { send: (each) => this.send(each), stillLeaks }, state);
  }

  /** Throws for a message that is neither a detector's nor text. */
  receive(msg: Record<string, unknown>): void {
    const news = newsIn(msg, (id) => this.reports.get(id)?.report());
    if (!news) return;
    if (news.about === "leak" && !this.reports.get(news.from)) this.heardFrom.add(news.from);
    this.policy.take(news);
  }

  async close(): Promise<void> {
    this.policy.close();
    this.allowance.close();
    await this.outbox?.close();
  }

  private openOutbox(topic: Topic, state: NodeState): Outbox {
    const { events } = this;
    const outboxEvents: OutboxEvents = {
      delivered: () => events.outcome("delivered"),
      failed(notification, answer, isFirst) {
        events.outcome("failed");
        const text = `A notification was not delivered (${answer}), and is tried again. Check the connection, the address and the token.`;
        if (isFirst) events.problem(new Rm3100Error("RM3100_DELIVERY", text), notification);
      },
      dropped: (notification) => {
        this.dropped++;
        const text = `A notification could not be delivered in time, and was dropped. That makes ${this.dropped}.`;
        events.outcome("dropped");
        // The first few are enough for the log. The status has the count.
        if (this.dropped <= MOST_REPORTED_DROPS) events.problem(new Rm3100Error("RM3100_DELIVERY", text), notification);
      },
    };
    return new Outbox((notification, id) => post(topic, notification, id), this.clock, outboxEvents, state);
  }

  private send(notification: Notification): boolean {
    const heldBy = notification.isUrgent ? undefined : this.holdsBack(notification);
    if (!heldBy) {
      this.allowance.note();
      this.events.notification(notification);
      this.outbox?.add(notification);
    }
    this.events.outcome(heldBy ?? "sent");
    return !heldBy;
  }

  private holdsBack(notification: Notification): Outcome | undefined {
    const { hours, dailyLimit } = this.settings;
    if (hours && !isWithin(hours, this.clock.wallMs())) return "outside-hours";
    const isLimited = this.allowance.used >= dailyLimit;
    const text = `The dailyLimit of ${dailyLimit} is reached, so ordinary news is dropped for now. Leaks and faults are still sent.`;
    if (isLimited && !this.wasLimited) this.events.problem(new Rm3100Error("RM3100_DELIVERY", text), notification);
    this.wasLimited = isLimited;
    this.dropped += Number(isLimited);
    return isLimited ? "limited" : undefined;
  }
}
