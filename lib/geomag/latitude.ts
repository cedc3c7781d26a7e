import { clamp, RADIANS_PER_DEGREE } from "../numbers";
import { parseSettings } from "../settings/schema";
import { geomagSchema } from "./settings";

/** The north pole of the Earth's dipole in 2025, in degrees. */
const POLE = { latitude: 80.8, longitude: -72.8 };
/** The K9 limits that are usual at observatories, from each geomagnetic latitude on. */
const LIMITS = [
  [0, 300],
  [36, 350],
  [44, 500],
  [55, 750],
  [59, 1000],
  [61, 1500],
  [65, 2000],
];

export interface Suggestion {
  geomagneticLatitude: number;
  settings: { k9: number; yellow: number; amber: number; red: number };
}

/** AuroraWatch UK's levels suit sites up to this K9 limit, which is Scotland's. Further north every night would pass them. */
const HIGHEST_K9_OF_DEFAULT_LEVELS = 750;

export function geomagneticLatitudeOf(latitude: number, longitude: number): number {
  const site = RADIANS_PER_DEGREE * latitude;
  const pole = RADIANS_PER_DEGREE * POLE.latitude;
  const apart = RADIANS_PER_DEGREE * (longitude - POLE.longitude);
  const sine = Math.sin(site) * Math.sin(pole) + Math.cos(site) * Math.cos(pole) * Math.cos(apart);
  return Math.asin(clamp(sine, -1, 1)) / RADIANS_PER_DEGREE;
}

export function suggestFor(latitude: number, longitude: number): Suggestion {
  const geomagneticLatitude = geomagneticLatitudeOf(latitude, longitude);
  const [, k9] = LIMITS.findLast(([from]) => Math.abs(geomagneticLatitude) >= from)!;
  const usual = parseSettings(geomagSchema, {});
  const scaled = (nanotesla: number): number =>
    10 * Math.round((nanotesla * Math.max(1, k9 / HIGHEST_K9_OF_DEFAULT_LEVELS)) / 10);
  return {
    geomagneticLatitude,
    settings: { k9, yellow: scaled(usual.yellow), amber: scaled(usual.amber), red: scaled(usual.red) },
  };
}
