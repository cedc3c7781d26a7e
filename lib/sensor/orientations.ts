import { AXES, cross, dot, type Vector, vectorOf } from "../signal/vector";
import { correct, type Orientation } from "./correction";

const DIRECTIONS = [0, 1, 2].flatMap((axis) => [1, -1].map((sign) => vectorOf((each) => (each === axis ? sign : 0))));

/** The 24 ways to mount a sensor square to north, east and down. The other 24 orientations are mirror images. */
export const ROTATIONS: Orientation[] = DIRECTIONS.flatMap((x) =>
  DIRECTIONS.filter((y) => dot(x, y) === 0).map((y) => {
    const rows = [x, y, cross(x, y)];
    const axes = vectorOf((out) => rows[out].findIndex((value) => value !== 0));
    return { axes, signs: vectorOf((out) => rows[out][axes[out]]) };
  }),
);

/** As the `orientation` setting takes it, such as "z,y,-x". */
export function orientationText({ axes, signs }: Orientation): string {
  return axes.map((axis, out) => (signs[out] < 0 ? "-" : "") + AXES[axis]).join();
}

export function isMirrored(orientation: Orientation): boolean {
  return !ROTATIONS.map(orientationText).includes(orientationText(orientation));
}

export function oriented(field: Vector, orientation: Orientation): Vector {
  return correct(field, { calibration: undefined, orientation });
}

/** Back along the sensor's own axes. */
export function unoriented(field: Vector, { axes, signs }: Orientation): Vector {
  return vectorOf((axis) => signs[axes.indexOf(axis)] * field[axes.indexOf(axis)]);
}

/** The one of these rotations that turns a field along the sensor's own axes closest to the expected one. */
export function closestRotation(field: Vector, expected: Vector, among = ROTATIONS): Orientation {
  const fit = (rotation: Orientation): number => dot(oriented(field, rotation), expected);
  return among.reduce((best, rotation) => (fit(rotation) > fit(best) ? rotation : best));
}
