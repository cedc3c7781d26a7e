import type { DataKind } from "../sensor/settings";
import type { NodeState } from "../state/node-state";
import { converted } from "../volume";
import type { CounterMemory } from "./counter";
import type { RegisterMemory } from "./register";

/** A use that was under way when counting stopped. */
export interface SavedUse {
  turns: number;
  /** For how long it was seen to flow. */
  observedMs: number;
  stopTimeoutMs: number;
  /** See `WriteAhead`. */
  spentMs: number;
}

/** The start of a time in which nothing was counted. */
export interface Gap {
  /** On the wall clock. */
  sinceMs: number;
  /** False after a power cut: counting may have gone on for some minutes after this was saved. */
  exact: boolean;
}

export interface SavedMeter extends RegisterMemory, CounterMemory {
  /** The unit of the total, or "" for none. */
  unit?: string;
  openUse?: SavedUse;
  gap?: Gap;
}

/** Release b2fdf43 saved the start of a use on the wall clock, which does not tell how much of it was observed. */
interface EarlierFields {
  use?: { sinceMs: number; turns: number; patienceMs: number };
  blindSinceMs?: number;
}

/** The unit of a saved total, or "" for none. Release c16c8ce saved one only with the daily use. */
export function savedUnitIn(read: (name: string) => unknown, kind: DataKind): string | undefined {
  const [meter, days] = [`meter.${kind}`, `days.${kind}`].map((name) => read(name) as { unit?: string } | undefined);
  return meter?.unit ?? (days && (days.unit ?? ""));
}

/** What a meter has saved, with its volumes in this unit. */
export function readSaved(state: NodeState, kind: DataKind, unit: string | undefined): SavedMeter {
  const stored = state.read<SavedMeter>(`meter.${kind}`);
  if (!stored) return { turns: 0, total: 0, ...(state.lost && { totalLost: true }) };
  const from = savedUnitIn((name) => state.read(name), kind);
  // Before release a67a43e nothing told a set total from counted volume, so the count starts here.
  const { total, adjustment = total } = stored;
  return { ...upgraded(stored), total: converted(total, from, unit), adjustment: converted(adjustment, from, unit) };
}

export function upgraded({ use, blindSinceMs, ...saved }: SavedMeter & EarlierFields): SavedMeter {
  if (blindSinceMs !== undefined) saved.gap ??= { sinceMs: blindSinceMs, exact: true };
  if (saved.pattern) saved.forwardTurns ??= saved.turns;
  if (saved.pattern?.kind === "line") {
    // That release kept neither the inner swing nor the width, so allow for any path. The next turns correct them.
    const { swing, shortSwing = swing, width = swing / 2 } = saved.pattern;
    saved.pattern = { ...saved.pattern, shortSwing, width };
  }
  if (use) {
    const observedMs = Math.max(0, (blindSinceMs ?? use.sinceMs) - use.sinceMs);
    saved.openUse ??= { turns: use.turns, observedMs, stopTimeoutMs: use.patienceMs, spentMs: 0 };
  }
  return saved;
}
