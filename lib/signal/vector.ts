import { median } from "./statistics";

export const AXES = ["x", "y", "z"] as const;
export type Axis = (typeof AXES)[number];

/** Values along x, y and z. NaN marks an axis that was not measured. */
export type Vector = [number, number, number];
export type Matrix3 = [Vector, Vector, Vector];
export type ByAxis<T> = Partial<Record<Axis, T>>;

export interface TimedField {
  monotonicMs: number;
  field: Vector;
}

export function vectorOf(component: (index: number) => number): Vector {
  return [component(0), component(1), component(2)];
}

/** The length over the measured axes. */
export function magnitude(vector: Vector): number {
  const x = vector[0] || 0;
  const y = vector[1] || 0;
  const z = vector[2] || 0;
  return Math.sqrt(x * x + y * y + z * z);
}

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The measured axes as named properties. */
export function byAxis(vector: Vector): ByAxis<number> {
  const named: ByAxis<number> = {};
  if (!Number.isNaN(vector[0])) named.x = vector[0];
  if (!Number.isNaN(vector[1])) named.y = vector[1];
  if (!Number.isNaN(vector[2])) named.z = vector[2];
  return named;
}

/** The largest size of any measured axis. */
export function peakOf(vector: Vector): number {
  return Math.max(Math.abs(vector[0] || 0), Math.abs(vector[1] || 0), Math.abs(vector[2] || 0));
}

/** A vector that has been through JSON, with NaN again for each axis that was not measured. */
export function revive(sent: number[], at = 0): Vector {
  return [sent[at] ?? NaN, sent[at + 1] ?? NaN, sent[at + 2] ?? NaN];
}

export function minus(a: Vector, b: Vector): Vector {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

/** Linear interpolation. An axis that `from` lacks starts at `to`, and one that `to` lacks stays. */
export function lerp(from: Vector, to: Vector, alpha: number): Vector {
  return [lerpAxis(from[0], to[0], alpha), lerpAxis(from[1], to[1], alpha), lerpAxis(from[2], to[2], alpha)];
}

const lerpAxis = (from: number, to: number, alpha: number): number =>
  Number.isNaN(from) ? to : from + alpha * (to - from || 0);

/** With 0 on each axis that was not measured. */
export function zeroFilled(vector: Vector): Vector {
  return [vector[0] || 0, vector[1] || 0, vector[2] || 0];
}

export function plus(a: Vector, b: Vector): Vector {
  return [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
}

export function scaled(vector: Vector, factor: number): Vector {
  return [vector[0] * factor, vector[1] * factor, vector[2] * factor];
}

export function distance(a: Vector, b: Vector): number {
  return magnitude(minus(a, b));
}

/** Axis by axis. */
export function medianOf(vectors: Vector[]): Vector {
  return vectorOf((axis) => median(vectors.map((vector) => vector[axis])));
}
