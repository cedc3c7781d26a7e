import type { Clock } from "../clock";
import { Rm3100Error } from "../errors";
import { Instant } from "../instant";
import type { ReportRegister } from "../report/register";
import { isWithin } from "../settings/hours";
import type { NodeState } from "../state/node-state";
import { Allowance } from "./allowance";
import type { Answer } from "./answer";
import { readMessage } from "./messages";
import type { Notification } from "./notification";
import { NotificationLog } from "./notification-log";
import { subjectOf } from "./observation";
import { Outbox, type Post } from "./outbox";
import { ReceivedAlerts } from "./received-alerts";
import { Reconciler } from "./reconciler";
import type { NotifySettings } from "./settings";
import { WiredAlerts, type Wiring } from "./wired-alerts";

/** Alerts are compared at each change, and this often. So this is how exact `faultAfter` and the reminders are. */
const COMPARE_EVERY_MS = 1000;
const MOST_REPORTED_DROPS = 3;

/** Why a notification is not sent for now. */
type Hold = "no-destination" | "outside-hours" | "over-limit";
export type Outcome = Hold | "sent" | "dropped" | Answer["result"];

/** An ntfy topic. */
export interface Service {
  server: string;
  /** Tells this address from another. */
  fingerprint: string;
  post: Post;
}

/** The notify node's place in the flows. */
export interface Surroundings {
  reports: ReportRegister;
  wiring: Wiring;
  /** Whether anything is wired to its own output. */
  hasOutput(): boolean;
  /** Every notification, for other services. */
  notification(notification: Notification): void;
  outcome(outcome: Outcome): void;
  problem(error: Rm3100Error, notification: Notification): void;
}

/** One notify node's work: from the detectors' alerts and messages to a person's phone. */
export class Messenger {
  /** Notifications that were dropped in this run: as stale, by a full queue, or by the daily limit. */
  dropped = 0;
  private readonly outbox: Outbox | undefined;
  private readonly allowance: Allowance;
  private readonly wired: WiredAlerts;
  private readonly received: ReceivedAlerts;
  private readonly reconciler: Reconciler;
  /** The last reason for which each alert was held, so that it is reported once. Events share one entry. */
  private readonly holds = new Map<string | undefined, Hold>();
  private lastResult: Answer["result"] = "delivered";
  private cancelTimer: (() => void) | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly settings: NotifySettings,
    service: Service | undefined,
    private readonly clock: Clock,
    private readonly node: Surroundings,
    private readonly state: NodeState,
  ) {
    this.allowance = new Allowance(service?.server, settings.dailyLimit, clock, state);
    this.outbox = service && this.openOutbox(service);
    this.wired = new WiredAlerts(node.reports, node.wiring);
    this.received = new ReceivedAlerts(node.reports, clock, state);
    const channel = {
      send: (notification: Notification) => this.send(notification),
      revise: (subject: string, text: string) => this.outbox?.waiting.revise(subject, text),
    };
    const log = new NotificationLog(service?.fingerprint ?? "", clock, state);
    this.reconciler = new Reconciler(settings, log, channel, clock);
  }

  /** How many notifications wait for delivery. */
  get waiting(): number {
    return this.outbox?.waiting.size ?? 0;
  }

  get isFailing(): boolean {
    return this.waiting > 0 && this.lastResult !== "delivered" && this.lastResult !== "misdelivered";
  }

  /** Call it once every node of a deploy is running. */
  start(): void {
    this.stopListening ??= this.node.reports.listen(() => this.compare());
    this.tick(new Instant(this.clock));
  }

  /** Throws for a message that is neither a detector's nor text. */
  receive(msg: Record<string, unknown>): void {
    const message = readMessage(msg, (id) => this.node.reports.get(id)?.report());
    if (!message) return;
    if ("state" in message) {
      this.received.add(message);
      this.compare();
    } else if (!message.isDeparture || this.settings.vehicles === "all") this.send(message.event);
  }

  async close(): Promise<void> {
    this.stopListening?.();
    this.cancelTimer?.();
    this.allowance.close();
    await this.outbox?.close();
  }

  private tick(started: Instant, startedWallMs = started.wallMs): void {
    const { wallMs } = started;
    // The saved times are on the wall clock, so they are saved again after it has stepped.
    if (wallMs !== startedWallMs) void this.state.save();
    this.cancelTimer?.();
    this.cancelTimer = this.clock.after(COMPARE_EVERY_MS, () => this.tick(started, wallMs));
    this.compare();
    this.outbox?.start();
  }

  private compare(): void {
    const { wired, received, reconciler } = this;
    const byMessage = received.observe(({ state, nodeId }) => wired.covers(state.id, nodeId));
    // A leak whose flow a valve has shut off is not over, so its end waits until the valve is opened.
    const shutOff = this.node.reports.all.map((offer) => subjectOf("leak", offer.closure?.()?.meterId ?? ""));
    for (const observation of [...wired.observe(), ...byMessage]) {
      const { subject, state } = observation;
      if (!shutOff.includes(subject)) reconciler.compare(observation);
      // The valve's own reminders say what has become of it.
      else if (state.stands) reconciler.compare({ ...observation, state: { ...state, reminders: undefined } });
    }
  }

  private send(notification: Notification): boolean {
    const { subject } = notification;
    const hold = this.holdFor(notification);
    if (hold) {
      this.noteHold(hold, notification);
      return false;
    }
    this.holds.delete(subject);
    this.allowance.note();
    this.node.notification(notification);
    this.outbox?.add(notification);
    // The log changes when this returns, and the write reads it later.
    if (subject !== undefined) void this.state.save();
    this.node.outcome("sent");
    return true;
  }

  private holdFor(notification: Notification): Hold | undefined {
    if (!this.outbox && !this.node.hasOutput()) return "no-destination";
    if (notification.severity === "news" && !this.isWithinHours()) return "outside-hours";
    return this.allowance.hasRoomFor(notification) ? undefined : "over-limit";
  }

  private isWithinHours(): boolean {
    const { hours } = this.settings;
    return !hours || isWithin(hours, this.clock.wallMs());
  }

  /** An event that is held is dropped. An alert is offered again for as long as it stands. */
  private noteHold(hold: Hold, notification: Notification): void {
    const { subject, severity } = notification;
    const isNew = this.holds.get(subject) !== hold;
    this.holds.set(subject, hold);
    if (hold === "over-limit" && subject === undefined) this.dropped++;
    if (isNew || subject === undefined) this.node.outcome(hold);
    if (!isNew || hold !== "over-limit") return;
    const text =
      severity === "news"
        ? "The dailyLimit is reached, or nearly the server's own, so ordinary news is dropped for now. Leaks and faults are still sent."
        : "The server's messages for today are nearly used up, so this one waits. Find out what has sent so many.";
    this.node.problem(new Rm3100Error("RM3100_DELIVERY", text), notification);
  }

  private openOutbox({ post }: Service): Outbox {
    const events = {
      answered: (notification: Notification, answer: Answer) => this.noteAnswer(notification, answer),
      dropped: (notification: Notification) => this.noteDrop(notification),
      isWithinHours: () => this.isWithinHours(),
    };
    return new Outbox(post, this.clock, events, this.state);
  }

  private noteAnswer(notification: Notification, { result, text, advice }: Answer): void {
    const isFirstProblem = result !== "delivered" && this.lastResult === "delivered";
    this.lastResult = result;
    this.node.outcome(result);
    if (!isFirstProblem) return;
    const what =
      result === "misdelivered" ? `went astray (${text})` : `was not delivered (${text}), and is tried again`;
    this.node.problem(new Rm3100Error("RM3100_DELIVERY", `A notification ${what}. ${advice}`), notification);
  }

  private noteDrop(notification: Notification): void {
    this.dropped++;
    this.node.outcome("dropped");
    const text = `A notification could not be delivered in time, and was dropped. That makes ${this.dropped}.`;
    // The first few are enough for the log. The status has the count.
    if (this.dropped <= MOST_REPORTED_DROPS) this.node.problem(new Rm3100Error("RM3100_DELIVERY", text), notification);
  }
}
