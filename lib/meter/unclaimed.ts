import type { DataKind } from "../sensor/settings";
import type { Entries } from "../state/entries";
import { type SavedMeter, savedUnitIn } from "./saved";

/** The total of a meter node that has been deleted. */
export interface UnclaimedTotal {
  id: string;
  name?: string;
  total: number;
  unit?: string;
  /** When the node was deleted. */
  timestamp?: number;
}

/** Newest first. */
export function totalsIn(entries: Entries, kind: DataKind): UnclaimedTotal[] {
  const totals = entries.flatMap(([id, { name, values, absentSinceMs: timestamp }]) => {
    const { total = 0 } = (values[`meter.${kind}`] ?? {}) as Partial<SavedMeter>;
    return total > 0
      ? [{ id, name, total, unit: savedUnitIn((key) => values[key], kind) || undefined, timestamp }]
      : [];
  });
  return totals.sort((a, b) => (b.timestamp ?? 0) - (a.timestamp ?? 0));
}
