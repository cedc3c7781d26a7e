import { DAY_MS, RADIANS_PER_DEGREE } from "../numbers";
import { geomagneticLatitudeOf } from "./latitude";

/** The auroral oval's edge is near 66° geomagnetic at Kp 0, and moves 2° for each step. It shows from some degrees further off. */
const OVAL = { quietDegrees: 66, degreesPerK: 2, seenFromDegrees: 4 };
/** Aurora is almost never seen below this geomagnetic latitude. It is a rough figure, not a fitted one. */
const LOWEST_DEGREES = 35;
/** The Sun's elevation at the end of civil and of nautical twilight. */
const SUN_DEGREES = { dusk: -6, dark: -12 };

export type Reach = "within" | "beyond" | "never";
export type Sky = "light" | "twilight" | "dark";

/** Whether aurora at this K reaches a place. */
export function reachAt(latitude: number, longitude: number, k: number): Reach {
  const degrees = Math.abs(geomagneticLatitudeOf(latitude, longitude));
  if (degrees < LOWEST_DEGREES) return "never";
  return degrees >= OVAL.quietDegrees - OVAL.degreesPerK * k - OVAL.seenFromDegrees ? "within" : "beyond";
}

/** From the Astronomical Almanac's low-precision formulae for the Sun. */
export function skyAt(latitude: number, longitude: number, timestamp: number): Sky {
  const days = (timestamp - Date.UTC(2000, 0, 1, 12)) / DAY_MS;
  const anomaly = RADIANS_PER_DEGREE * (357.529 + 0.98560028 * days);
  const ecliptic = RADIANS_PER_DEGREE * (280.459 + 0.98564736 * days + 1.915 * Math.sin(anomaly));
  const tilt = RADIANS_PER_DEGREE * 23.439;
  const declination = Math.asin(Math.sin(tilt) * Math.sin(ecliptic));
  const rightAscension = Math.atan2(Math.cos(tilt) * Math.sin(ecliptic), Math.cos(ecliptic));
  const hourAngle = RADIANS_PER_DEGREE * (280.461 + 360.98564737 * days + longitude) - rightAscension;
  const place = RADIANS_PER_DEGREE * latitude;
  const elevation =
    Math.asin(Math.sin(place) * Math.sin(declination) + Math.cos(place) * Math.cos(declination) * Math.cos(hourAngle)) /
    RADIANS_PER_DEGREE;
  if (elevation < SUN_DEGREES.dark) return "dark";
  return elevation < SUN_DEGREES.dusk ? "twilight" : "light";
}
