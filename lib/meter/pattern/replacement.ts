import { distance } from "../../signal/vector";
import { REPLACEMENT, SWING_MICROTESLA } from "../tuning";
import type { Candidate } from "./candidates";
import { cosineBetween, distanceOutside, isOnPattern, type Pattern } from "./pattern";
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
  /** Too small to count, although it seems to be the magnet. */
  | "weak"
  /** Rocking, or a smaller field from something else, while the magnet is where it should be. */
  | "disturbance";

/** The turns that a candidate must show before it is used. Replacing a pattern takes more than learning it did. */
export const TURNS_NEEDED: Record<Explanation, number> = {
  first: 0,
  same: 0,
  resized: REPLACEMENT.turns.resized,
  remounted: REPLACEMENT.turns.remounted,
  weak: Infinity,
  disturbance: Infinity,
};

export function hasSameShape(a: Pattern, b: Pattern): boolean {
  return a.kind === b.kind && Math.abs(cosineBetween(a, b)) > REPLACEMENT.similar.leastCosine;
}

/** A disturbance is centred where the magnet rests, which is on its path. A weakened magnet stays around its centre. */
function keepsCentre(known: Pattern, { centre }: Pattern): boolean {
  if (known.kind === "ring") return placeOn(known, centre).radius < 0.5;
  return distance(centre, known.centre) < REPLACEMENT.sameCentre * known.swing || !isOnPattern(known, centre);
}

function explainSmaller(known: Pattern, pattern: Pattern): Explanation {
  if (distanceOutside(known, pattern.centre) > REPLACEMENT.farFromPath) return "remounted";
  if (!hasSameShape(known, pattern) || !keepsCentre(known, pattern)) return "disturbance";
  const mayBeRocking = known.kind === "line" && pattern.swing < REPLACEMENT.smallestWeakened * known.swing;
  return mayBeRocking ? "disturbance" : "resized";
}

function explainAnySize(known: Pattern | undefined, { pattern, points }: Candidate): Explanation {
  if (!known) return "first";
  const ratio = pattern.swing / known.swing;
  // A line along a ring is rocking, and one across its inside is what the filter leaves of a change of speed.
  const staysInRing = known.kind === "ring" && points.every(({ field }) => isWithinRing(placeOn(known, field)));
  if (staysInRing && pattern.kind === "line") return "disturbance";
  if (ratio < REPLACEMENT.similar.smallest) return explainSmaller(known, pattern);
  return ratio <= REPLACEMENT.similar.largest && hasSameShape(known, pattern) ? "same" : "resized";
}

export function explain(known: Pattern | undefined, candidate: Candidate): Explanation {
  const explanation = explainAnySize(known, candidate);
  const tooSmall = candidate.pattern.swing < SWING_MICROTESLA.leastCounted;
  return tooSmall && explanation !== "disturbance" ? "weak" : explanation;
}
