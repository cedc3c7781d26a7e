import type { Calibration, Orientation } from "./correction";
import { orientationText, ROTATIONS } from "./orientations";
import { cross, dot, magnitude, type Matrix3, peakOf, type Vector } from "../signal/vector";
import { type Field, LARGEST_MICROTESLA, refuse, toVector } from "../settings/fields";

/** Below this, the matrix flattens the field so much that a direction is lost. */
const SINGULAR_VOLUME = 1e-6;
const LARGEST_GAIN = 1e6;

export const axesField: Field<string> = {
  default: "xyz",
  choices: ["xyz", "xy", "xz", "yz", "x", "y", "z"],
  parse(value) {
    const text = typeof value === "string" || Array.isArray(value) ? String(value) : "";
    const axes = [...text.toLowerCase().replace(/[\s,]/g, "")].sort().join("");
    return /^(?=.)x?y?z?$/.test(axes) ? axes : refuse("one or more of the letters x, y and z", value);
  },
};

export const orientationField: Field<Orientation> = {
  default: "x,y,z",
  choices: ROTATIONS.map(orientationText),
  parse(value) {
    const text = typeof value === "string" || Array.isArray(value) ? String(value) : "";
    const parts = text.toLowerCase().replace(/\s/g, "").split(/[,;]/);
    const axes = parts.map((part) => (/^[+-]?[xyz]$/.test(part) ? "xyz".indexOf(part.slice(-1)) : -1));
    if ([...axes].sort().join() !== "0,1,2")
      refuse('x, y and z once each, with any minus signs, such as "y,x,-z"', value);
    return { axes: axes as Vector, signs: parts.map((part) => (part.startsWith("-") ? -1 : 1)) as Vector };
  },
};

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export const calibrationField: Field<Calibration> = {
  default: "",
  code: "RM3100_CALIBRATION",
  parse(value) {
    const given = (typeof value === "string" ? fromJson(value) : value) as {
      offset?: unknown;
      matrix?: unknown;
    } | null;
    const offset = toVector(given?.offset, Infinity);
    const rows = Array.isArray(given?.matrix) ? given.matrix.map((row) => toVector(row, Infinity)) : [];
    if (!offset || rows.length !== 3 || rows.includes(undefined)) {
      throw new Error(
        'must be JSON such as {"offset":[0,0,0],"matrix":[[1,0,0],[0,1,0],[0,0,1]]}. Correct or clear it.',
      );
    }
    const matrix = rows as Matrix3;
    if (peakOf(offset) > LARGEST_MICROTESLA || matrix.some((row) => peakOf(row) > LARGEST_GAIN)) {
      throw new Error(
        `has an offset above ${LARGEST_MICROTESLA} µT or a matrix entry above ${LARGEST_GAIN}. Calibrate again, or clear it.`,
      );
    }
    const volume = Math.abs(dot(matrix[0], cross(matrix[1], matrix[2]))) / Math.max(...matrix.map(magnitude)) ** 3;
    if (!(volume > SINGULAR_VOLUME)) throw new Error("has a singular matrix. Calibrate again, or clear it.");
    return { offset, matrix };
  },
};
