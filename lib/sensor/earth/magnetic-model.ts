import { model } from "geomagnetism";
import { clamp, DAY_MS } from "../../numbers";
import { magnitude, type Vector, vectorOf } from "../../signal/vector";

const YEAR_MS = 365 * DAY_MS;
/** The dates that the library takes without complaint, and the end of WMM2025's stated life. */
const FIRST_MS = Date.UTC(2015, 0, 1);
const LAST_MS = Date.UTC(2029, 10, 1);
const LIFE_ENDS_MS = Date.UTC(2030, 0, 1);
const LONGEST_EXTRAPOLATION_YEARS = 5;

export interface Position {
  latitude: number;
  longitude: number;
  altitudeMetres: number;
}

export interface ModelField {
  /** North, east and down. */
  fieldMicrotesla: Vector;
  declinationDegrees: number;
  totalMicrotesla: number;
  horizontalMicrotesla: number;
  /** The date is outside the life of the models. */
  outOfDate: boolean;
}

function componentsAt({ latitude, longitude, altitudeMetres }: Position, timeMs: number): Vector {
  const { x, y, z } = model(new Date(timeMs)).point([latitude, longitude, altitudeMetres / 1000]);
  return [x / 1000, y / 1000, z / 1000];
}

/** The World Magnetic Model. It is linear in time, so just outside its dates the last year's trend is continued. */
export function modelField(position: Position, timeMs: number): ModelField {
  const nearestMs = clamp(timeMs, FIRST_MS, LAST_MS);
  const years = Math.min(Math.abs(timeMs - nearestMs) / YEAR_MS, LONGEST_EXTRAPOLATION_YEARS);
  const nearest = componentsAt(position, nearestMs);
  const inner = years === 0 ? nearest : componentsAt(position, nearestMs - Math.sign(timeMs - nearestMs) * YEAR_MS);
  const field = vectorOf((axis) => nearest[axis] + years * (nearest[axis] - inner[axis]));
  return {
    fieldMicrotesla: field,
    declinationDegrees: (Math.atan2(field[1], field[0]) * 180) / Math.PI,
    totalMicrotesla: magnitude(field),
    horizontalMicrotesla: Math.hypot(field[0], field[1]),
    outOfDate: timeMs < FIRST_MS || timeMs >= LIFE_ENDS_MS,
  };
}
