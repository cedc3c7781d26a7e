import type { Clock } from "../clock";
import { clamp } from "../numbers";
import type { NodeState } from "../state/node-state";
import type { News } from "./news";
import type { Notification } from "./notification";
import type { NotifySettings } from "./settings";

/** A meter has several kinds of fault, and repeats those that stand right after the recovery from one. */
const RECOVERY_WAIT_MS = 500;
/** After a restart, the meter gets this long to say that its leak is over. */
const SHORTEST_REMINDER_WAIT_MS = 5000;
const MOST_SUBJECTS = 200;

/** What people were last told of a state that has not ended. */
interface Told {
  news: News;
  atMs: number;
}

export interface PolicyEvents {
  /** Returns whether it was sent. Ordinary news may be held back by the hours or the daily limit. */
  send(notification: Notification): boolean;
  /** Whether this detector's leak is still open, as far as can be known. */
  stillLeaks(from: string): boolean;
}

const subjectOf = ({ about, from }: News): string => `${about} ${from}`;

/** Decides what is worth telling a person, and when. It remembers what they were told through any restart. */
export class NotifyPolicy {
  private readonly told: Map<string, Told>;
  private readonly timers = new Map<string, () => void>();

  constructor(
    private readonly settings: NotifySettings,
    private readonly clock: Clock,
    private readonly events: PolicyEvents,
    private readonly state: NodeState,
  ) {
    this.told = new Map(state.read("notify.told"));
    state.track("notify.told", () => (this.told.size > 0 ? [...this.told] : undefined));
    for (const told of this.told.values()) if (told.news.about === "leak") this.remindLater(told);
  }

  take(news: News): void {
    const told = this.told.get(subjectOf(news))?.news;
    const isUnwanted = news.isDeparture && this.settings.vehicles === "arrivals";
    if (news.about === "fault") this.takeFault(news, told);
    else if (news.about !== "event") this.takeState(news, told);
    else if (!news.restored && !isUnwanted) this.send(news, 0);
  }

  private takeState(news: News, told: News | undefined): void {
    const before = told?.value ?? 0;
    const isRepeat = news.value === before && (news.restored || news.value === 0 || news.about === "aurora");
    // An old raise that nobody was told of is stale by now. A leak never is.
    const isStale = news.restored && news.value > before && news.about !== "leak";
    // The place may have been taken outside the hours, and is free all the same.
    const isChangeOfPlace = news.about === "place" && !news.restored;
    if (isChangeOfPlace || !(isRepeat || isStale)) this.tell(news, before);
  }

  close(): void {
    for (const cancel of this.timers.values()) cancel();
  }

  private takeFault(news: News, told: News | undefined): void {
    const subject = subjectOf(news);
    const beginning = `${subject} begins`;
    const ending = `${subject} ends`;
    this.cancel(news.value > 0 ? ending : beginning);
    if (news.value === 0) {
      if (told) this.after(ending, RECOVERY_WAIT_MS, () => this.tell(news, 1));
    } else if (told?.text !== news.text && !this.timers.has(beginning))
      this.after(beginning, 1000 * this.settings.faultAfter, () => this.tell(news, 0));
  }

  private tell(news: News, before: number): void {
    const subject = subjectOf(news);
    const isAllClear = news.value < before && news.about !== "place";
    const wasSent = this.send(news, isAllClear ? -1 : news.about === "leak" ? 1 : 0);
    this.cancel(subject);
    if (news.value === 0) this.told.delete(subject);
    else if (wasSent) this.told.set(subject, { news, atMs: this.clock.wallMs() });
    if (this.told.size > MOST_SUBJECTS) this.told.delete([...this.told.keys()][0]);
    if (news.about === "leak" && news.value > 0) this.remindLater(this.told.get(subject)!);
    if (isUrgent(news)) void this.state.save();
  }

  private remindLater(told: Told): void {
    const everyMs = 1000 * this.settings.repeatEvery;
    if (everyMs === 0) return;
    const { news } = told;
    const subject = subjectOf(news);
    const dueInMs = clamp(told.atMs + everyMs - this.clock.wallMs(), SHORTEST_REMINDER_WAIT_MS, everyMs);
    this.after(subject, dueInMs, () => {
      if (!this.events.stillLeaks(news.from)) {
        this.told.delete(subject);
        return;
      }
      this.send({ ...news, text: `${news.text} This is a reminder: the leak has not ended.` }, 1, subject);
      told.atMs = this.clock.wallMs();
      this.remindLater(told);
    });
  }

  private send(news: News, priority: Notification["priority"], reminds?: string): boolean {
    return this.events.send({ title: news.title, text: news.text, priority, isUrgent: isUrgent(news), reminds });
  }

  private after(name: string, delayMs: number, work: () => void): void {
    this.cancel(name);
    const run = (): void => {
      this.timers.delete(name);
      work();
    };
    this.timers.set(name, this.clock.after(delayMs, run));
  }

  private cancel(name: string): void {
    this.timers.get(name)?.();
    this.timers.delete(name);
  }
}

const isUrgent = ({ about }: News): boolean => about === "leak" || about === "fault";
