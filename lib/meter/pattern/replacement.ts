import { distance } from "../../signal/vector";
import { REPLACEMENT } from "../tuning";
import type { Candidate } from "./candidates";
import { distanceOutside, hasSameShape, isOnPattern, type Pattern } from "./pattern";
import { isWithinRing, placeOn } from "./ring";

/** What a candidate is, given the known pattern. */
export type Explanation =
  /** There is no pattern yet. */
  | "first"
  /** The same magnet, perhaps after drift or a nudge. */
  | "same"
  /** The magnet, with another strength or shape. */
  | "resized"
  /** The magnet, seen from a new place. */
  | "remounted"
  /** A smaller signal near the known path. It is something else, unless the known pattern is wrong: see `Rival`. */
  | "rival";

/** The turns that a candidate must show before it is used. Replacing a pattern takes more than learning it did. */
export const TURNS_NEEDED: Record<Exclude<Explanation, "rival">, number> = { first: 0, same: 0, ...REPLACEMENT.turns };

/** Whether a smaller pattern is the known one, weakened. A disturbance is centred on the path, where the magnet rests. */
export function isShrunken(known: Pattern, pattern: Pattern): boolean {
  const { centre } = pattern;
  if (!hasSameShape(known, pattern)) return false;
  if (known.kind === "ring") return placeOn(known, centre).radius < 0.5;
  return distance(centre, known.centre) < REPLACEMENT.sameCentre * known.swing || !isOnPattern(known, centre);
}

function staysInRing(known: Pattern, { points }: Candidate): boolean {
  if (known.kind !== "ring") return false;
  const inside = points.filter(({ field }) => isWithinRing(placeOn(known, field)));
  return inside.length >= REPLACEMENT.leastShareInRing * points.length;
}

/** Whether a candidate may be the known magnet, going slowly to and fro. */
export function mayBeRocking(known: Pattern, candidate: Candidate): boolean {
  const { pattern, turnMs } = candidate;
  const isAlongPath = pattern.kind === "line" && (hasSameShape(known, pattern) || staysInRing(known, candidate));
  return isAlongPath && turnMs > REPLACEMENT.quickestRockingMs;
}

export function explain(known: Pattern | undefined, candidate: Candidate): Explanation {
  if (!known) return "first";
  const { pattern } = candidate;
  const ratio = pattern.swing / known.swing;
  // A line along a ring is rocking, and one across its inside is what the filter leaves of a change of speed.
  if (pattern.kind === "line" && staysInRing(known, candidate)) return "rival";
  if (ratio >= REPLACEMENT.similar.smallest)
    return ratio <= REPLACEMENT.similar.largest && hasSameShape(known, pattern) ? "same" : "resized";
  if (distanceOutside(known, pattern.centre) > REPLACEMENT.farFromPath) return "remounted";
  const isSlightRocking = ratio < REPLACEMENT.smallestWeakened && mayBeRocking(known, candidate);
  return isShrunken(known, pattern) && !isSlightRocking ? "resized" : "rival";
}
