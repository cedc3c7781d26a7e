import { RingBuffer } from "../../signal/ring-buffer";
import { median, quantile } from "../../signal/statistics";
import type { Vector } from "../../signal/vector";
import { MOVEMENT } from "../tuning";
import { changesOver } from "./steps";

const HOUR_MINUTES = 60;

/** How much activity the field's recent movement can account for. */
export class MovementLimit {
  /** In nT. */
  limit = Infinity;
  private readonly hourly = new RingBuffer<number>(MOVEMENT.hours.kept);
  private minutes = 0;
  private disturbedAtMinute = -Infinity;

  get trust(): "trusted" | "disturbed" {
    return this.minutes - this.disturbedAtMinute > MOVEMENT.trustAfterMinutes ? "trusted" : "disturbed";
  }

  noteLocalDisturbance(): void {
    this.disturbedAtMinute = this.minutes;
  }

  /** For each minute. Takes at least the last hour, without steps, spikes and noise. */
  update(values: Vector[]): void {
    const changes = changesOver(values.slice(-HOUR_MINUTES - MOVEMENT.lagMinutes), MOVEMENT.lagMinutes);
    if (++this.minutes % HOUR_MINUTES === 0 && changes.length > 0) this.hourly.push(median(changes));
    const rule = MOVEMENT[this.trust];
    const recent = quantile(changes.slice(-rule.windowMinutes), rule.quantile);
    const usual =
      this.hourly.length < MOVEMENT.hours.fewest
        ? 0
        : rule.usual.factor * quantile(this.hourly.toArray(), rule.usual.quantile);
    // Just after the start there is too little to judge by, so a trusted site's activity is not limited.
    const fewest = this.trust === "trusted" ? rule.windowMinutes : 1;
    this.limit =
      changes.length < fewest ? Infinity : rule.multiple * Math.max(0, recent - Math.min(usual, MOVEMENT.mostUsual));
  }
}
