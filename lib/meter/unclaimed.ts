import type { DataKind } from "../sensor/settings";
import type { Entries, Entry } from "../state/entries";
import type { SavedMeter } from "./saved";

/** The total of a meter node that has been deleted. */
export interface UnclaimedTotal {
  id: string;
  name?: string;
  total: number;
  unit?: string;
  /** When the node was deleted. */
  timestamp?: number;
}

/** The unit of a saved total. Release c16c8ce saved one only with the daily use. */
export function savedUnitIn(values: Entry["values"], kind: DataKind): string | undefined {
  const [meter, days] = [`meter.${kind}`, `days.${kind}`].map((name) => values[name] as { unit?: string } | undefined);
  return meter?.unit ?? (days && (days.unit ?? ""));
}

/** Newest first. */
export function totalsIn(entries: Entries, kind: DataKind): UnclaimedTotal[] {
  const totals = entries.flatMap(([id, { name, values, absentSinceMs: timestamp }]) => {
    const { total = 0 } = (values[`meter.${kind}`] ?? {}) as Partial<SavedMeter>;
    return total > 0 ? [{ id, name, total, unit: savedUnitIn(values, kind) || undefined, timestamp }] : [];
  });
  return totals.sort((a, b) => (b.timestamp ?? 0) - (a.timestamp ?? 0));
}
