import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { VectorMean } from "./moving-average";
import type { Matrix3, Vector } from "./vector";

/** Principal component analysis (PCA): the points' mean, and unit vectors along which they vary, the most first. */
export function principalAxes(points: Vector[]): { centre: Vector; axes: Matrix3 } {
  const mean = new VectorMean();
  for (const point of points) mean.add(point);
  const centre = mean.value;
  const scatter = [0, 1, 2].map(() => [0, 0, 0]);
  for (const point of points) {
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) scatter[i][j] += (point[i] - centre[i]) * (point[j] - centre[j]);
    }
  }
  const { eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(scatter), { assumeSymmetric: true });
  return { centre, axes: [2, 1, 0].map((column) => eigenvectorMatrix.getColumn(column)) as Matrix3 };
}
