import { LeastSquares } from "./least-squares";
import { type TimedField, type Vector, vectorOf } from "./vector";

/** For each sample. It keeps a frequency that the sample times cannot show from fitting the noise. */
const RIDGE = 0.005;

export interface SinusoidFit {
  /** The peak amplitude on each axis. */
  amplitudes: Vector;
  /** What is left of the samples without the sinusoid and their mean, and its RMS on each axis. */
  residuals: TimedField[];
  residualRms: Vector;
}

/** The terms of a constant and of a sinusoid at each frequency, at one time. */
export function sinusoidBasis(timeMs: number, frequenciesHz: number[]): number[] {
  const terms = [1];
  for (const hertz of frequenciesHz) {
    const angle = (2 * Math.PI * hertz * timeMs) / 1000;
    terms.push(Math.cos(angle), Math.sin(angle));
  }
  return terms;
}

/** Fits a constant and a sinusoid of known frequency to each axis, by least squares. The samples may be uneven. */
export function fitSinusoid(samples: TimedField[], hertz: number): SinusoidFit {
  const rows = samples.map(({ monotonicMs }) => sinusoidBasis(monotonicMs - samples[0].monotonicMs, [hertz]));
  const penalty = RIDGE * samples.length;
  const solver = new LeastSquares(rows, { ridge: [0, penalty, penalty] });
  const fits = [0, 1, 2].map((axis) => {
    const values = samples.map(({ field }) => field[axis] || 0);
    const [level, cosine, sine] = solver.solve(values) ?? [0, 0, 0];
    const residuals = values.map((value, at) => value - level - cosine * rows[at][1] - sine * rows[at][2]);
    const squares = residuals.reduce((sum, residual) => sum + residual ** 2, 0);
    return { amplitude: Math.hypot(cosine, sine), residuals, rms: Math.sqrt(squares / samples.length) };
  });
  return {
    amplitudes: vectorOf((axis) => fits[axis].amplitude),
    residuals: samples.map(({ monotonicMs }, at) => ({
      monotonicMs,
      field: vectorOf((axis) => fits[axis].residuals[at]),
    })),
    residualRms: vectorOf((axis) => fits[axis].rms),
  };
}
