import { round } from "../numbers";
import { magnitude } from "../signal/vector";
import { type Activity, type Level, LEVELS } from "./activity";
import type { LocalStep } from "./site/history";
import { MINUTE_MS } from "./standard/minute-filter";
import type { Hold } from "./site/station";

const OUTLOOK: Record<Level, string> = {
  green: "The field is quiet again.",
  yellow: "Minor activity: aurora is possible at high latitudes.",
  amber: "Aurora is possible: look towards the pole if it is dark and clear.",
  red: "A geomagnetic storm: aurora is likely if it is dark and clear.",
};

export const HOLD_TEXTS: Record<Hold, string> = {
  moved: "The sensor, or something large beside it, has moved. Alerts are held until it has been still for 30 minutes.",
  settling:
    "The readings drift steadily, as they do while a sensor takes on a new temperature. Alerts are held until that ends, for at most 3 hours.",
};

/** A sentence fit to send to a phone. */
export function levelText(name: string, { level, activity, k }: Activity, from: Level): string {
  const verb = LEVELS.indexOf(level) > LEVELS.indexOf(from) ? "rose" : "fell";
  return `${name}: geomagnetic activity ${verb} to ${level} (${Math.round(activity)} nT, local K ${k}). ${OUTLOOK[level]}`;
}

export function stepText({ index, jump }: LocalStep): string {
  const time = new Date(index * MINUTE_MS).toISOString().slice(11, 16);
  return `The field stepped by ${Math.round(magnitude(jump))} nT at about ${time} UTC and stayed there, as when a car parks or the sensor is bumped. K and the activity leave this step out.`;
}

export function noiseText({ noise, kFloor }: Activity): string {
  return `This site is noisy: ${round(noise, 1)} nT a minute would give K ${kFloor} by itself, so small disturbances show late or not at all. Turn on the sensor's humFilter, raise its rate, or move it away from wiring and appliances.`;
}
