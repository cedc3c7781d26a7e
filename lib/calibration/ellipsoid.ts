import { determinant, EigenvalueDecomposition, LuDecomposition, Matrix } from "ml-matrix";
import { LeastSquares } from "../signal/least-squares";
import { median, robustSigma } from "../signal/statistics";
import { seededRandom } from "../numbers";

/** The points p with |shape × (p − centre)| = 1, in two or three dimensions. `shape` is symmetric, so it turns nothing. */
export interface Ellipsoid {
  centre: number[];
  shape: number[][];
}

const TRIALS = 60;
const REFINEMENTS = 12;
/** Tukey's biweight gives no weight beyond this many standard deviations. Real captures have long tails that count. */
const OUTLIER_SIGMAS = 8;
const LEAST_SIGMA = 0.002;

/** Hot loops use plain arrays: a fit runs inside Node-RED, again and again while collecting. */
export function project({ centre, shape }: Ellipsoid, point: number[]): number[] {
  return shape.map((row) => {
    let sum = 0;
    for (let axis = 0; axis < row.length; axis++) sum += row[axis] * (point[axis] - centre[axis]);
    return sum;
  });
}

export function radialError({ centre, shape }: Ellipsoid, point: number[]): number {
  let squares = 0;
  for (const row of shape) {
    let sum = 0;
    for (let axis = 0; axis < row.length; axis++) sum += row[axis] * (point[axis] - centre[axis]);
    squares += sum * sum;
  }
  return Math.sqrt(squares) - 1;
}

/** The size of error beyond which a point is an outlier. */
export function outlierLimit(errors: number[]): number {
  return OUTLIER_SIGMAS * Math.max(LEAST_SIGMA, robustSigma(errors, 0));
}

/** The geometric mean of the semi-axes. */
export function meanRadius({ shape }: Ellipsoid): number {
  return Math.abs(determinant(new Matrix(shape))) ** (-1 / shape.length);
}

/** The longest semi-axis over the shortest. */
export function elongation({ shape }: Ellipsoid): number {
  const sizes = new EigenvalueDecomposition(new Matrix(shape), { assumeSymmetric: true }).realEigenvalues;
  return Math.min(...sizes) > 0 ? Math.max(...sizes) / Math.min(...sizes) : Infinity;
}

/** The index pairs of a symmetric matrix's upper triangle. */
function pairsOf(size: number): [number, number][] {
  return [...Array(size).keys()].flatMap((i) => [...Array(size - i).keys()].map((j): [number, number] => [i, i + j]));
}

function symmetric(size: number, values: number[]): Matrix {
  const matrix = Matrix.zeros(size, size);
  pairsOf(size).forEach(([i, j], index) => matrix.set(i, j, values[index]).set(j, i, values[index]));
  return matrix;
}

/** Solves pᵀQp + 2lᵀp = 1, which needs the origin inside the ellipsoid. `round` allows only a sphere. */
function algebraicFit(points: number[][], round: boolean): Ellipsoid | undefined {
  const size = points[0].length;
  const pairs = pairsOf(size);
  const rows = points.map((p) => [
    ...p.map((value) => 2 * value),
    ...(round ? [Math.hypot(...p) ** 2] : pairs.map(([i, j]) => (i === j ? 1 : 2) * p[i] * p[j])),
  ]);
  const solution = new LeastSquares(rows).solve(rows.map(() => 1));
  if (!solution) return undefined;
  const quadric = round ? Matrix.eye(size).mul(solution[size]) : symmetric(size, solution.slice(size));
  const lu = new LuDecomposition(quadric);
  if (lu.isSingular()) return undefined;
  const centre = lu
    .solve(Matrix.columnVector(solution.slice(0, size)))
    .neg()
    .to1DArray();
  const level = 1 - centre.reduce((sum, value, axis) => sum + value * solution[axis], 0);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(quadric.div(level), {
    assumeSymmetric: true,
  });
  if (!realEigenvalues.every((value) => value > 0)) return undefined;
  const shape = eigenvectorMatrix.mmul(Matrix.diag(realEigenvalues.map(Math.sqrt))).mmul(eigenvectorMatrix.transpose());
  return { centre, shape: shape.to2DArray() };
}

/** The least median of errors over fits to small random sets, which outliers cannot drag. The seed is fixed. */
function robustStart(points: number[][]): Ellipsoid | undefined {
  const random = seededRandom(1);
  const pick = (count: number): number[][] =>
    Array.from({ length: count }, () => points[Math.floor(random() * points.length)]);
  const testPoints = pick(200);
  const size = points[0].length;
  let best: { fit: Ellipsoid; score: number } | undefined;
  for (let trial = 0; trial < TRIALS; trial++) {
    const round = trial % 4 === 3;
    const fit = algebraicFit(trial === 0 ? points : pick(round ? 2 * size : size * size + 3), round);
    // In units of length, or a vast ellipsoid that merely grazes the points would win.
    const score = fit ? meanRadius(fit) * median(testPoints.map((point) => Math.abs(radialError(fit, point)))) : NaN;
    if (fit && score < (best?.score ?? Infinity)) best = { fit, score };
  }
  return best?.fit;
}

/** One Gauss-Newton step on the radial errors. */
function refine(fit: Ellipsoid, points: number[][], weights: number[]): Ellipsoid | undefined {
  const size = fit.centre.length;
  const pairs = pairsOf(size);
  const errors = points.map((point) => radialError(fit, point));
  const limit = outlierLimit(errors);
  const rows = points.map((point, index) => {
    const direction = project(fit, point).map((value) => value / (errors[index] + 1 || 1));
    const row = fit.shape.map((column) => -column.reduce((sum, value, axis) => sum + value * direction[axis], 0));
    for (const [i, j] of pairs) {
      row.push(direction[i] * (point[j] - fit.centre[j]) + (i === j ? 0 : direction[j] * (point[i] - fit.centre[i])));
    }
    return row;
  });
  const robust = errors.map((error, index) => weights[index] * Math.max(0, 1 - (error / limit) ** 2) ** 2);
  const step = new LeastSquares(rows, { weights: robust }).solve(errors.map((error) => -error));
  if (!step) return undefined;
  const centre = fit.centre.map((value, axis) => value + step[axis]);
  return { centre, shape: symmetric(size, step.slice(size)).add(fit.shape).to2DArray() };
}

/** Undefined if no ellipsoid passes through the points. */
export function fitEllipsoid(points: number[][], weights: number[]): Ellipsoid | undefined {
  const middle = points[0].map((_, axis) => median(points.map((point) => point[axis])));
  const scale = median(points.map((point) => Math.hypot(...point.map((value, axis) => value - middle[axis]))));
  const scaled = points.map((point) => point.map((value, axis) => (value - middle[axis]) / scale));
  let fit = scale > 0 ? robustStart(scaled) : undefined;
  for (let step = 0; fit && step < REFINEMENTS; step++) fit = refine(fit, scaled, weights);
  return (
    fit && {
      centre: fit.centre.map((value, axis) => middle[axis] + value * scale),
      shape: fit.shape.map((row) => row.map((value) => value / scale)),
    }
  );
}
