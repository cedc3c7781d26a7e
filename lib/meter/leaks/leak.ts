import type { LeakReason } from "../../report/types";
import { NO_USE, type Use } from "./rules";

/** What is known of a leak's cause. */
export interface LeakFigures extends Use {
  reason: LeakReason;
  /** For `flow`, unless it was too fast to count. */
  flow?: number;
  /** For `flow`: the seconds for which it has been over the limit. */
  highFlowDuration?: number;
  /** For `no-rest`: the largest group of uses of one size. */
  repeats?: { count: number; volume: number };
}

/** A leak that is open or latched, with its latest figures. */
export interface Leak extends LeakFigures {
  phase: "open" | "latched";
  /** When it began, on the wall clock. */
  since: number;
  /** It changes with each new cause. */
  key: string;
  /** A graver cause came before this one, and has ended. */
  hasEased?: true;
  isDrip?: true;
  /** What it had taken before the sensor lost sight of the meter. */
  earlierUses?: Use;
}

export interface LeakEnd extends Use {
  event: "leak-ended";
  reason?: LeakReason;
  cause: "stopped" | "reset" | "snooze";
}

export type LeakEvent = ({ event: "leak" } & LeakFigures) | LeakEnd;

/** Release a67a43e saved only the figures, and `isOver` once the flow had paused. */
export type SavedLeak = LeakFigures & Partial<Leak> & { isOver?: true };

export function upgradedLeak({ isOver, ...saved }: SavedLeak, wallMs: number): Leak {
  const phase = isOver && saved.reason !== "no-rest" ? "latched" : "open";
  return { phase, since: wallMs, key: saved.reason, ...saved };
}

export function eventOf({ reason, volume, duration, flow, repeats }: Leak): LeakEvent {
  return { event: "leak", reason, volume, duration, ...(flow !== undefined && { flow }), ...(repeats && { repeats }) };
}

export function withEarlierUses({ earlierUses = NO_USE }: Pick<Leak, "earlierUses">, use: Use): Use {
  const volume = Number((earlierUses.volume + use.volume).toPrecision(6));
  return { volume, duration: earlierUses.duration + use.duration };
}
