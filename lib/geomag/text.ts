import { round } from "../numbers";
import { magnitude } from "../signal/vector";
import { type Level, LEVELS } from "../report/types";
import type { Activity } from "./activity";
import type { LocalStep } from "./site/history";
import { MINUTE_MS } from "./standard/minute-filter";
import type { ConfirmedActivity } from "./confirmation";
import { reachAt, skyAt } from "./visibility";
import type { Hold } from "./site/station";

/** The K that a level stands for, at least. A block that has just begun has a low K of its own. */
const K_OF_LEVEL = { green: 0, yellow: 4, amber: 5, red: 7 };
const CHANCES = {
  yellow: "Minor activity: aurora is possible at high latitudes.",
  amber: "Aurora is possible: look towards the pole if it is dark and clear.",
  red: "A geomagnetic storm: aurora is likely if it is dark and clear.",
};
const SKIES = {
  light: "But it is daylight at the station now.",
  twilight: "It is twilight at the station.",
  dark: "It is dark at the station.",
};

/** Where and when a level is announced, and the Kp that it was compared with. */
export interface Circumstances {
  position: { latitude: number; longitude: number } | undefined;
  timestamp: number;
  kp: number | undefined;
}

export function outlookOf(
  { level, k, confirmed }: ConfirmedActivity,
  { position, timestamp, kp }: Circumstances,
): string {
  if (level === "green") return "The field is quiet again.";
  if (confirmed === false)
    return `This is not confirmed: Kp is only ${round(kp!, 1)}, so the cause may be near the sensor.`;
  const verdict = confirmed
    ? `This is confirmed by Kp ${round(kp!, 1)}.`
    : "This is unconfirmed, as there is no recent Kp.";
  if (!position) return `${CHANCES[level]} ${verdict}`;
  const { latitude, longitude } = position;
  const reach = reachAt(latitude, longitude, Math.max(k, kp ?? 0, K_OF_LEVEL[level]));
  if (reach === "never") return `The station is too near the equator to see aurora. ${verdict}`;
  if (reach === "beyond") {
    const elsewhere = level === "yellow" ? CHANCES.yellow : "Aurora is possible nearer the pole.";
    return `${elsewhere} It takes a stronger storm to bring it to the station's latitude. ${verdict}`;
  }
  return `${CHANCES[level]} ${SKIES[skyAt(latitude, longitude, timestamp)]} ${verdict}`;
}

export const HOLD_TEXTS: Record<Hold, string> = {
  moved: "The sensor, or something large beside it, has moved. Alerts are held until it has been still for 30 minutes.",
  settling:
    "The readings drift steadily, as they do while a sensor takes on a new temperature. Alerts are held until that ends, for at most 3 hours.",
};

function verbOf(from: Level, to: Level): string {
  if (to === from) return "is at";
  return LEVELS.indexOf(to) > LEVELS.indexOf(from) ? "rose to" : "fell to";
}

/** A sentence fit to send to a phone. */
export function levelText(
  name: string,
  activity: ConfirmedActivity,
  from: Level,
  circumstances: Circumstances,
): string {
  const { level, k } = activity;
  const verb = verbOf(from, level);
  return `${name}: geomagnetic activity ${verb} ${level} (${Math.round(activity.activity)} nT, local K ${k}). ${outlookOf(activity, circumstances)}`;
}

export function faultText(name: string, error: Error | undefined): string {
  return error ? `${name}: the aurora alert is not watching. ${error.message}` : `${name}: the sensor works again.`;
}

export function stepText({ index, jump }: LocalStep): string {
  const time = new Date(index * MINUTE_MS).toISOString().slice(11, 16);
  return `The field stepped by ${Math.round(magnitude(jump))} nT at about ${time} UTC and stayed there, as when a car parks or the sensor is bumped. K and the activity leave this step out.`;
}

export function noiseText({ noise, kFloor }: Activity): string {
  return `This site is noisy: ${round(noise, 1)} nT a minute would give K ${kFloor} by itself, so small disturbances show late or not at all. Turn on the sensor's humFilter, raise its rate, or move it away from wiring and appliances.`;
}
