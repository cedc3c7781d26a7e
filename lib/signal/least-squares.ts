import { LuDecomposition, Matrix } from "ml-matrix";

export interface LeastSquaresOptions {
  /** One for each row. */
  weights?: number[];
  /** Ridge regularisation: one penalty for each coefficient, which keeps it small where the rows say little about it. */
  ridge?: number[];
}

/** Weighted linear least squares by the normal equations. It is set up once for the rows, and solves for any targets. */
export class LeastSquares {
  private readonly normal: LuDecomposition;

  constructor(
    private readonly rows: number[][],
    private readonly options: LeastSquaresOptions = {},
  ) {
    const size = rows[0].length;
    const normal = Array.from({ length: size }, () => new Float64Array(size));
    rows.forEach((row, index) => {
      for (let i = 0; i < size; i++) {
        const weighted = row[i] * this.weightOf(index);
        for (let j = 0; j < size; j++) normal[i][j] += weighted * row[j];
      }
    });
    options.ridge?.forEach((penalty, i) => {
      normal[i][i] += penalty;
    });
    this.normal = new LuDecomposition(new Matrix(normal));
  }

  /** The coefficients with which the rows best give the targets. Undefined if the rows do not determine them. */
  solve(targets: number[]): number[] | undefined {
    const right = this.rows[0].map(() => 0);
    this.rows.forEach((row, index) => {
      for (let i = 0; i < row.length; i++) right[i] += row[i] * this.weightOf(index) * targets[index];
    });
    return this.solveNormal(right);
  }

  /** The weight that each target has in one coefficient: the fit, seen as a linear filter. */
  kernel(coefficient: number): number[] | undefined {
    const column = this.solveNormal(this.rows[0].map((_, i) => (i === coefficient ? 1 : 0)));
    return (
      column &&
      this.rows.map((row, index) => this.weightOf(index) * row.reduce((sum, value, i) => sum + value * column[i], 0))
    );
  }

  private weightOf(row: number): number {
    return this.options.weights?.[row] ?? 1;
  }

  private solveNormal(right: number[]): number[] | undefined {
    if (this.normal.isSingular()) return undefined;
    const solution = this.normal.solve(Matrix.columnVector(right)).to1DArray();
    return solution.every(Number.isFinite) ? solution : undefined;
  }
}
