import type { Vector } from "../signal/vector";
import { ALARM_BYTES, Register } from "./registers";

/** The chip's alarm, in counts along its own axes. Both limits at 0 leave an axis unwatched. */
export interface AlarmLimits {
  relative: boolean;
  lower: Vector;
  upper: Vector;
  hysteresis: Vector;
}

export function encodeLimits(limits: AlarmLimits | undefined): Buffer {
  const bytes = Buffer.alloc(ALARM_BYTES);
  for (let axis = 0; limits && axis < 3; axis++) {
    bytes.writeUIntBE(limits.lower[axis], 6 * axis, 3);
    bytes.writeUIntBE(limits.upper[axis], 6 * axis + 3, 3);
    bytes.writeUInt16BE(limits.hysteresis[axis], Register.HYSTERESIS - Register.LIMITS + 2 * axis);
  }
  return bytes;
}

export function breachesLimits(counts: Vector, { lower, upper }: AlarmLimits): boolean {
  return counts.some((count, axis) => upper[axis] + lower[axis] > 0 && (count < lower[axis] || count > upper[axis]));
}
