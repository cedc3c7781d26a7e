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
  /** An earlier total was lost, and none has been set since. */
  totalLost?: true;
  /** The owner has set the total, so it is the dial's. */
  totalSet?: true;
}

/** Release b2fdf43 saved the start of a use on the wall clock, which does not tell how much of it was observed. */
interface EarlierFields {
  use?: { sinceMs: number; turns: number; patienceMs: number };
  blindSinceMs?: number;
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
