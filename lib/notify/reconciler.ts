import type { Clock } from "../clock";
import { Instant } from "../instant";
import { DAY_MS } from "../numbers";
import type { AllClear, Standing } from "../report/alerts";
import type { AlertId } from "../report/types";
import { FaultDebouncer, type FaultState } from "./fault-debouncer";
import { type Notification, textOf, titleOf } from "./notification";
import type { LogEntry, NotificationLog } from "./notification-log";
import type { Observation } from "./observation";
import type { NotifySettings } from "./settings";

/** The wait doubles with each reminder, up to this. An urgent leak then has nine on its first day, and six a day after. */
const LONGEST_WAIT_MS = { urgent: 4 * 3_600_000, warning: DAY_MS, news: DAY_MS };

const MOST_DEBOUNCERS = 400;

const FAULTS: AlertId[] = ["sensor", "storage"];
const NEWS: AlertId[] = ["alarm", "aurora"];

export interface Channel {
  /** Returns whether it was taken. If not, it is offered again at the next comparison. */
  send(notification: Notification): boolean;
  /** Gives the present text of an alert that was taken earlier, in case that still waits for delivery. */
  revise(subject: string, text: string): void;
}

/** Compares the alerts that stand with what people have been sent, and sends the difference. */
export class Reconciler {
  private readonly debouncers = new Map<string, FaultDebouncer>();
  /** The alerts that people have not been sent, but whose end may be news all the same. */
  private readonly unsent = new Set<string>();

  constructor(
    private readonly settings: NotifySettings,
    private readonly log: NotificationLog,
    private readonly channel: Channel,
    private readonly clock: Clock,
  ) {}

  compare(observation: Observation): void {
    const { subject, formerSubject, state, isFresh } = observation;
    if (formerSubject) this.log.rename(formerSubject, subject);
    if (isFresh && state.stands) this.log.outdate(subject);
    const entry = this.log.get(subject);
    if (entry && state.stands) entry.key ??= state.key;
    if (FAULTS.includes(state.id) && !this.hasLasted(observation, entry)) return;

    if (!state.stands) this.end(observation, state, entry);
    else if (entry?.key === state.key) this.remind(observation, state, entry);
    else if (!state.isUnverified) this.announce(observation, state, entry);
  }

  private hasLasted({ subject, state }: Observation, entry: LogEntry | undefined): boolean {
    const debouncer = this.debouncers.get(subject) ?? new FaultDebouncer(1000 * this.settings.faultAfter, this.clock);
    this.debouncers.delete(subject);
    this.debouncers.set(subject, debouncer);
    if (this.debouncers.size > MOST_DEBOUNCERS) this.debouncers.delete([...this.debouncers.keys()][0]);
    let fault: FaultState = "healthy";
    if (state.stands) fault = entry?.key === state.key ? "told" : "untold";
    return debouncer.update(fault, entry !== undefined);
  }

  private announce(observation: Observation, alert: Standing, before: LogEntry | undefined): void {
    const { subject } = observation;
    const { key, rank, severity } = alert;
    const isStepDown = rank !== undefined && rank < (before?.rank ?? 0);
    if (!this.send(observation, { kind: "alert", severity, priority: isStepDown ? -1 : priorityOf(alert) })) {
      if (alert.id === "alarm") this.unsent.add(subject);
      return;
    }
    this.unsent.delete(subject);
    this.debouncers.get(subject)?.noteTold();
    const isDaily = alert.reminders === "daily";
    this.log.set(subject, { key, rank, sent: new Instant(this.clock), reminded: 0, isDaily });
  }

  private remind(observation: Observation, alert: Standing, entry: LogEntry): void {
    const { subject, source, presentText = alert.text } = observation;
    this.channel.revise(subject, textOf(presentText, source));
    if (entry.sent.ageMs < this.reminderWaitMs(alert, entry)) return;
    const isDaily = alert.reminders === "daily";
    const text = `${textOf(presentText, source)} This is a reminder.`;
    const severity = isDaily ? "warning" : alert.severity;
    if (this.send(observation, { kind: "reminder", severity, priority: priorityOf(alert), text }))
      this.log.set(subject, { ...entry, sent: new Instant(this.clock), reminded: entry.reminded + 1, isDaily });
  }

  private reminderWaitMs({ reminders, severity }: Standing, { isDaily, reminded }: LogEntry): number {
    const firstWaitMs = 1000 * this.settings.repeatEvery;
    if (!reminders || firstWaitMs === 0) return Infinity;
    // One early reminder says that little is being lost now.
    if (reminders === "daily") return isDaily ? DAY_MS : firstWaitMs;
    return Math.min(firstWaitMs * 2 ** reminded, Math.max(firstWaitMs, LONGEST_WAIT_MS[severity]));
  }

  private end(observation: Observation, { id, isNews }: AllClear, entry: LogEntry | undefined): void {
    const { subject, isFresh, isEndUnwired } = observation;
    const wasUnsent = this.unsent.delete(subject) || isFresh;
    if (!entry && !(isNews && wasUnsent)) return;
    const severity = NEWS.includes(id) ? "news" : "warning";
    if (isEndUnwired || this.send(observation, { kind: "all-clear", severity, priority: isNews ? 0 : -1 }))
      this.log.delete(subject);
    // The end is held back, so an alert that follows it is a new one, even at the same level.
    else if (severity === "news") this.log.outdate(subject);
  }

  private send(
    { subject, name, source, state }: Observation,
    parts: Pick<Notification, "kind" | "severity" | "priority"> & { text?: string },
  ): boolean {
    return this.channel.send({ subject, title: titleOf(name), text: textOf(state.text, source), ...parts });
  }
}

const priorityOf = ({ id }: Standing): Notification["priority"] => (id === "leak" || id === "valve" ? 1 : 0);
