import type { Clock } from "../clock";
import { Instant } from "../instant";
import type { EventReport } from "../report/types";

const MOST_WAITING = 50;
/** As for a notification, a car that passed longer ago than this is no longer news. */
const STALE_MS = 5 * 60_000;

/** Holds a device's events while Home Assistant cannot hear them. Unlike a state, an event is published only once. */
export class EventQueue {
  private waiting: { event: EventReport; made: Instant }[] = [];
  private isOpen = false;
  private cancelOpening: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly publish: (event: EventReport) => void,
  ) {}

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  add(event: EventReport): void {
    if (this.isOpen) this.publish(event);
    else this.waiting = [...this.waiting.slice(1 - MOST_WAITING), { event, made: new Instant(this.clock) }];
  }

  hold(): void {
    this.isOpen = false;
    this.cancelOpening?.();
  }

  /** Publishes what waits after this long, and from then on each event at once. */
  openAfter(delayMs: number): void {
    this.hold();
    this.cancelOpening = this.clock.after(delayMs, () => {
      this.isOpen = true;
      for (const { event, made } of this.waiting.splice(0)) if (made.ageMs <= STALE_MS) this.publish(event);
    });
  }
}
