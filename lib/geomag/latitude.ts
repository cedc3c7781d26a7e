import { clamp } from "../numbers";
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

export function suggestFor(latitude: number, longitude: number): Suggestion {
  const [place, pole, between] = [latitude, POLE.latitude, longitude - POLE.longitude].map(
    (degrees) => (degrees * Math.PI) / 180,
  );
  const sine = Math.sin(place) * Math.sin(pole) + Math.cos(place) * Math.cos(pole) * Math.cos(between);
  const geomagneticLatitude = (Math.asin(clamp(sine, -1, 1)) * 180) / Math.PI;
  const [, k9] = LIMITS.findLast(([from]) => Math.abs(geomagneticLatitude) >= from)!;
  // The default levels belong to the default limit. Nearer the equator they stay, since aurora needs no smaller a storm there.
  const usual = parseSettings(geomagSchema, {});
  const scale = Math.max(1, k9 / usual.k9);
  return {
    geomagneticLatitude,
    settings: { k9, yellow: scale * usual.yellow, amber: scale * usual.amber, red: scale * usual.red },
  };
}
