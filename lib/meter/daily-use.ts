import { DateTime } from "luxon";
import type { NodeState } from "../state/node-state";
import { converted, knownUnit } from "../volume";

/** The longest month. */
const DAYS_KEPT = 31;

/** Volumes by local date, such as "2025-03-14". */
export type Days = Record<string, number>;

/** The volume that was counted on each recent day, in the computer's time zone. Setting the total does not change it. */
export class DailyUse {
  private readonly volumes: Map<string, number>;
  /** Finding a date is slow, so it is done once for each day. */
  private day = { date: "", startMs: 0, endMs: 0 };

  /** Days that were counted in another unit are converted, or dropped if that cannot be done. */
  constructor(state: NodeState, name: string, unit: string | undefined) {
    const saved = state.read<{ unit?: string; days: Days }>(name);
    const isUsable = saved && (saved.unit === unit || (knownUnit(saved.unit) && knownUnit(unit)));
    const entries = isUsable ? Object.entries(saved.days) : [];
    this.volumes = new Map(entries.map(([date, volume]) => [date, converted(volume, saved?.unit, unit)]));
    state.track(name, () => (this.volumes.size > 0 ? { unit, days: this.days } : undefined));
  }

  get days(): Days {
    return Object.fromEntries([...this.volumes].map(([date, volume]) => [date, Number(volume.toPrecision(9))]));
  }

  /** The volume of the local day that this moment is in. */
  on(timestamp: number): number {
    return Number((this.volumes.get(DateTime.fromMillis(timestamp).toISODate() ?? "") ?? 0).toPrecision(9));
  }

  add(volume: number, timestamp: number): void {
    if (timestamp < this.day.startMs || timestamp >= this.day.endMs) {
      const start = DateTime.fromMillis(timestamp).startOf("day");
      this.day = {
        date: start.toISODate() ?? "",
        startMs: start.toMillis(),
        // Where daylight saving skips midnight, a day starts at 01:00, and the next at 00:00 again.
        endMs: start.endOf("day").toMillis() + 1,
      };
    }
    const { volumes, day } = this;
    volumes.set(day.date, (volumes.get(day.date) ?? 0) + volume);
    // Drops the date that was added first, and not the earliest, so that a future date from a wrong clock goes too.
    if (volumes.size > DAYS_KEPT) volumes.delete([...volumes.keys()][0]);
  }
}
