import { round } from "../numbers";
import type { Verdict } from "./judge";
import type { Breach } from "./rules";

function describe({ axis, value, limit, side }: Breach): string {
  // Enough decimals to show that the two numbers differ.
  const decimals = [2, 3].find((places) => round(value, places) !== round(limit, places)) ?? 4;
  const [shown, bound] = [round(value, decimals), round(limit, decimals)];
  if (axis === "distance") return `the magnetic field changed by ${shown} µT (threshold ${bound} µT)`;
  const subject = axis === "magnitude" ? "the magnetic field" : `magnetic field ${axis}`;
  return `${subject} is ${shown} µT, ${side === "high" ? "above" : "below"} the limit of ${bound} µT`;
}

/** A sentence fit to send to a phone. */
export function verdictText(name: string, { state, breaches }: Verdict): string {
  return state === "raised"
    ? `${name}: ${breaches.map(describe).join("; ")}.`
    : `${name}: the magnetic alarm has cleared.`;
}
