import type { Clock } from "../clock";
import type { Offer, ReportRegister } from "./register";
import type { EventReport } from "./types";

export interface FollowerEvents {
  /** `offer` is undefined while the node does not run. */
  due(offer: Offer | undefined, cause: "change" | "interval"): void;
  event?(event: EventReport): void;
  /** Whether a change of this other node makes the report due too. */
  alsoFollows?(id: string): boolean;
}

/** Says when one node's report is due: after each change that matters, and at an interval. */
export class ReportFollower {
  private cancelTimer: (() => void) | undefined;
  private cancelChange: (() => void) | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly register: ReportRegister,
    private readonly clock: Clock,
    private readonly find: () => Offer | undefined,
    private readonly intervalMs: number,
    private readonly events: FollowerEvents,
  ) {}

  /** Also after a later deploy, which may have removed the node. */
  start(): void {
    this.stopListening ??= this.register.listen((id, event) => {
      const isOwn = id === this.find()?.id;
      if (!isOwn && !this.events.alsoFollows?.(id)) return;
      if (isOwn && event) this.events.event?.(event);
      // The changes of one turn go out as one, when the node has finished making them.
      this.cancelChange ??= this.clock.after(0, () => {
        this.cancelChange = undefined;
        this.events.due(this.find(), "change");
      });
    });
    this.tick();
  }

  close(): void {
    for (const stop of [this.stopListening, this.cancelTimer, this.cancelChange]) stop?.();
  }

  private tick(): void {
    this.cancelTimer?.();
    this.cancelTimer = this.clock.after(this.intervalMs, () => this.tick());
    this.events.due(this.find(), "interval");
  }
}
