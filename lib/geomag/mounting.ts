import type { Orientation } from "../sensor/correction";
import { closestRotation, oriented, orientationText, ROTATIONS, unoriented } from "../sensor/orientations";
import type { Vector } from "../signal/vector";

/** Errors of the field's dip, in degrees. They are chosen margins, not fitted ones. */
const DIP = {
  /** Iron nearby and an uncalibrated sensor can explain this much. */
  tolerated: 10,
  /** Another orientation is advised only if it fits better by this much. */
  improvement: 5,
  /** Beyond this, with no better orientation, the sensor is taken to be tilted. */
  tilted: 25,
};

const dipOf = ([x, y, z]: Vector): number => (Math.atan2(z, Math.hypot(x, y)) * 180) / Math.PI;

/** What is wrong with the way that a sensor is mounted, judged by the dip of the field that it gives. */
export function orientationAdvice(field: Vector, orientation: Orientation, expected: Vector): string | undefined {
  const own = unoriented(field, orientation);
  const miss = (each: Vector): number => Math.abs(dipOf(each) - dipOf(expected));
  const least = Math.min(...ROTATIONS.map((rotation) => miss(oriented(own, rotation))));
  const facts = `The field dips by ${Math.round(dipOf(field))}°, where ${Math.round(dipOf(expected))}° is expected at this position.`;
  if (miss(field) > Math.max(DIP.tolerated, least + DIP.improvement)) {
    const upright = ROTATIONS.filter((rotation) => miss(oriented(own, rotation)) < least + 1e-6);
    return `${facts} K and the alerts need x and y level and z down. Set the sensor's orientation to "${orientationText(closestRotation(own, expected, upright))}".`;
  }
  return miss(field) > DIP.tilted
    ? `${facts} Level the sensor, move it away from iron, and check the position.`
    : undefined;
}
