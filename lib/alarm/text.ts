import { durationText, round } from "../numbers";
import { durationSeconds, type Episode } from "./episode";
import type { AlarmTransition } from "./state-machine";
import type { Breach, Outcome } from "./rules/rule";

const OUTCOMES: Record<Outcome, string> = {
  passed: "something passed",
  stayed: "something arrived and stayed",
  left: "something left",
};

function describe({ axis, value, limit, side }: Breach): string {
  // Enough decimals to show that the two numbers differ.
  const decimals = [2, 3].find((places) => round(value, places) !== round(limit, places)) ?? 4;
  const shown = round(value, decimals);
  const bound = round(limit, decimals);
  if (axis === "distance") return `the magnetic field changed by ${shown} µT (threshold ${bound} µT)`;
  const subject = axis === "magnitude" ? "the magnetic field" : `magnetic field ${axis}`;
  return `${subject} is ${shown} µT, ${side === "high" ? "above" : "below"} the limit of ${bound} µT`;
}

function summary(episode: Episode): string {
  const { axis, value } = episode.worst;
  const subject =
    { distance: "the largest change was", magnitude: "the field reached" }[axis as string] ?? `${axis} reached`;
  return `It lasted ${durationText(durationSeconds(episode))}, and ${subject} ${round(value, 2)} µT.`;
}

/** A sentence fit to send to a phone. */
export function transitionText(name: string, { state, breaches, episode, outcome }: AlarmTransition): string {
  const ending = outcome ? OUTCOMES[outcome] : "the magnetic alarm has cleared";
  if (state === "cleared") return `${name}: ${ending}.${episode ? ` ${summary(episode)}` : ""}`;
  return `${name}: ${breaches.map(describe).join("; ") || "the magnetic alarm is still raised"}.`;
}

export function faultText(name: string, error: Error | undefined): string {
  return error ? `${name}: the magnetic alarm is not watching. ${error.message}` : `${name}: the sensor works again.`;
}
