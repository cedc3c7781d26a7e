import { principalAxes } from "../../signal/principal-axes";
import { findPeaks } from "../../signal/peak-detector";
import { differences, rangeOf } from "../../signal/statistics";
import { dot, magnitude, minus, plus, scaled, type Vector } from "../../signal/vector";
import { LINE } from "../tuning";

/** A field that swings to and fro along its principal axis. Any path that is no ellipse is counted as a line. */
export interface Line {
  kind: "line";
  axis: Vector;
  centre: Vector;
  /** In µT: the largest swing, and the part of the axis that every swing covers. Some meters alternate large and small. */
  swing: number;
  shortSwing: number;
  /** How far the path strays from the axis, in µT. */
  width: number;
}

/** A field's distance from the centre along the axis. */
export const alongLine = (line: Line, field: Vector): number => dot(minus(field, line.centre), line.axis);

function offAxis({ centre, axis }: Pick<Line, "centre" | "axis">, field: Vector): number {
  const offset = minus(field, centre);
  return magnitude(minus(offset, scaled(axis, dot(offset, axis))));
}

/** How far a field lies outside the space that the path fills, in µT. */
export function distanceFromLine(line: Line, field: Vector): number {
  const reach = line.swing - line.shortSwing / 2;
  return Math.max(0, Math.abs(alongLine(line, field)) - reach, offAxis(line, field) - line.width);
}

/** Whether a swing of the magnet could end this far from the centre. */
export function isAtEnd({ swing, shortSwing }: Line, fromCentre: number): boolean {
  const tolerance = LINE.endTolerance * swing;
  return fromCentre > shortSwing / 2 - tolerance && fromCentre < swing - shortSwing / 2 + tolerance;
}

/** The indexes of the peaks and troughs along the fields' principal axis. */
export function peaksOf(fields: Vector[], leastHysteresis: number): number[] {
  const [axis] = principalAxes(fields).axes;
  const values = fields.map((field) => dot(field, axis));
  return findPeaks(values, Math.max(leastHysteresis, LINE.peakHysteresis * rangeOf(values)));
}

/** The line that these peaks of the fields lie on, if the swings between them overlap. */
export function fitLine(fields: Vector[], peaks: number[]): Line | undefined {
  const used = fields.slice(peaks[0], peaks[peaks.length - 1] + 1);
  const { centre: mean, axes } = principalAxes(used);
  const [axis] = axes;
  const values = peaks.map((at) => dot(minus(fields[at], mean), axis));
  const firstIsHigh = values[0] > values[1];
  const high = Math.min(...values.filter((_, n) => (n % 2 === 0) === firstIsHigh));
  const low = Math.max(...values.filter((_, n) => (n % 2 === 0) !== firstIsHigh));
  const swing = Math.max(...differences(values).map(Math.abs));
  if (high - low < LINE.peakHysteresis * swing) return undefined;
  const centre = plus(mean, scaled(axis, (high + low) / 2));
  const width = Math.max(...used.map((field) => offAxis({ centre, axis }, field)));
  return { kind: "line", axis, centre, swing, shortSwing: high - low, width };
}
