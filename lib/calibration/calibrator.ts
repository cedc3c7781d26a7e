import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { Rm3100Error } from "../errors";
import { mean, median } from "../signal/statistics";
import { magnitude, type Matrix3, type Vector, vectorOf } from "../signal/vector";
import { calibrate, type Calibration, type Orientation } from "../sensor/correction";
import type { ModelField } from "../sensor/earth/magnetic-model";
import { PointCloud } from "./cloud";
import { coverageOf } from "./coverage";
import { elongation, fitEllipsoid, meanRadius, outlierLimit, project, radialError } from "./ellipsoid";

export type FitKind = "3d" | "flat";

export interface CalibrationResult extends Calibration {
  /** µT; for a flat fit, of the horizontal field. */
  fieldStrength: number;
  /** The RMS error of the corrected strength, outliers aside, as a fraction of it. */
  residual: number;
  coverage: number;
}

export interface Assessment {
  readings: number;
  coverage: number;
  residual: number | null;
  /** What to do next, when there is no result yet. */
  advice?: string;
  result?: CalibrationResult;
}

const FEWEST_POINTS = { "3d": 30, flat: 12 };
const LEAST_COVERAGE = { "3d": 0.4, flat: 0.7 };
/** The thinnest extent of the points over the widest. A hemisphere has 0.5, and a ring with a little wobble 0.1. */
const LEAST_THICKNESS = 0.25;
const MOST_RESIDUAL = 0.1;
const MOST_ELONGATION = 3;
/** A cell weighs by its readings, up to this many times the typical cell's, so that a long rest cannot rule the fit. */
const HEAVIEST_CELL = 100;

const TURN_MORE = {
  "3d": "Turn the sensor slowly through every direction, upside down too. If it can only turn on the level, use the flat fit.",
  flat: "Keep the sensor level and turn it slowly through a full circle.",
};

function thickness(points: number[][]): number {
  const centred = new Matrix(points).center("column");
  const spreads = new EigenvalueDecomposition(centred.transpose().mmul(centred), { assumeSymmetric: true })
    .realEigenvalues;
  return Math.sqrt(Math.max(0, Math.min(...spreads)) / Math.max(...spreads));
}

/** The strength that a fit should give where the model's field is known. A flat fit sees only the horizontal part. */
export function modelStrength(field: ModelField | undefined, kind: FitKind): number | undefined {
  return kind === "flat" ? field?.horizontalMicrotesla : field?.totalMicrotesla;
}

/** Collects uncorrected readings, and fits hard and soft iron to them. */
export class Calibrator {
  readonly cloud: PointCloud;

  /** A flat fit corrects the two sensor axes that the orientation makes horizontal, and leaves the third alone. */
  constructor(
    private readonly kind: FitKind,
    orientation: Orientation,
  ) {
    this.cloud = new PointCloud(kind === "3d" ? [0, 1, 2] : orientation.axes.slice(0, 2).sort());
  }

  /** Without a known field strength, the fit keeps the mean scale of the readings. */
  assess(fieldStrength?: number): Assessment {
    const { kind } = this;
    const { readings, points: cells, axes } = this.cloud;
    const refusal = (cause: string, coverage = 0, residual: number | null = null): Assessment => ({
      readings,
      coverage,
      residual,
      advice: `${cause} ${TURN_MORE[kind]}`,
    });
    if (readings === 0)
      return refusal(`No readings with the axes ${axes.map((axis) => "xyz"[axis]).join(", ")} have come.`);
    if (cells.length < FEWEST_POINTS[kind]) return refusal("There are too few different readings.");

    const points = cells.map(({ position }) => position);
    const heaviest = HEAVIEST_CELL * median(cells.map(({ count }) => count));
    const weights = cells.map(({ count }) => Math.min(count, heaviest));
    const fit = fitEllipsoid(points, weights);
    if (!fit || elongation(fit) > MOST_ELONGATION) return refusal("The readings show too little rotation to fit.");

    const errors = points.map((point) => radialError(fit, point));
    const limit = outlierLimit(errors);
    const kept = [...points.keys()].filter((index) => Math.abs(errors[index]) < limit);
    const sum = (term: (index: number) => number): number => kept.reduce((total, index) => total + term(index), 0);
    const residual = Math.sqrt(sum((index) => weights[index] * errors[index] ** 2) / sum((index) => weights[index]));
    if (!(residual <= MOST_RESIDUAL))
      return refusal("The readings show too little rotation, or the field around the sensor changed.");

    const coverage = coverageOf(kept.map((index) => project(fit, points[index])));
    if (thickness(kept.map((index) => points[index])) < LEAST_THICKNESS) {
      return refusal(`The readings lie nearly in one ${kind === "3d" ? "plane" : "line"}.`, coverage, residual);
    }
    if (coverage < LEAST_COVERAGE[kind]) {
      return refusal(`The readings cover only ${Math.round(100 * coverage)}% of all directions.`, coverage, residual);
    }

    const strength = fieldStrength ?? meanRadius(fit);
    const offset = vectorOf((axis) => fit.centre[axes.indexOf(axis)] ?? 0);
    const row = (out: number): Vector =>
      vectorOf((from) => {
        const gain = fit.shape[axes.indexOf(out)]?.[axes.indexOf(from)];
        return gain === undefined ? Number(out === from) : gain * strength;
      });
    const matrix: Matrix3 = [row(0), row(1), row(2)];
    return { readings, coverage, residual, result: { offset, matrix, fieldStrength: strength, residual, coverage } };
  }

  /** How much the strength of the readings varies with this calibration, as a fraction of it. */
  spreadWith(calibration: Calibration | undefined): number {
    const { points, axes } = this.cloud;
    const strengths = points.map(({ position }) => {
      const reading = vectorOf((axis) => position[axes.indexOf(axis)] ?? calibration?.offset[axis] ?? 0);
      return magnitude(calibration ? calibrate(reading, calibration) : reading);
    });
    const usual = mean(strengths);
    return Math.sqrt(mean(strengths.map((strength) => (strength / usual - 1) ** 2)));
  }

  /** Throws, with advice, unless the readings support a fit. */
  finish(fieldStrength?: number): CalibrationResult {
    const { result, advice } = this.assess(fieldStrength);
    if (!result) throw new Rm3100Error("RM3100_CALIBRATION", advice!);
    return result;
  }
}
