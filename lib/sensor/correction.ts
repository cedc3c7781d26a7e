import { type Matrix3, type Vector, vectorOf } from "../signal/vector";

/** field = matrix × (reading − offset), in the sensor's own axes. */
export interface Calibration {
  offset: Vector;
  matrix: Matrix3;
}

/** For each output axis, the index and sign of the sensor axis behind it. */
export interface Orientation {
  axes: Vector;
  signs: Vector;
}

export interface Correction {
  calibration: Calibration | undefined;
  orientation: Orientation;
}

/** An axis that was not measured stays so, and spoils only the axes that the matrix mixes it into. */
export function calibrate(reading: Vector, { offset, matrix }: Calibration): Vector {
  return vectorOf((out) => {
    let sum = Number.isNaN(reading[out]) ? NaN : 0;
    for (let from = 0; from < 3; from++) {
      if (matrix[out][from] !== 0) sum += matrix[out][from] * (reading[from] - offset[from]);
    }
    return sum;
  });
}

export function correct(reading: Vector, { calibration, orientation: { axes, signs } }: Correction): Vector {
  const field = calibration ? calibrate(reading, calibration) : reading;
  // Adding 0 turns -0 into 0.
  return [signs[0] * field[axes[0]] + 0, signs[1] * field[axes[1]] + 0, signs[2] * field[axes[2]] + 0];
}
