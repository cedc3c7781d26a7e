import { mean } from "../numbers";
import { magnitude, type Vector, vectorOf } from "../vector";

export interface TimedField {
  steadyMs: number;
  field: Vector;
}

export interface Hum {
  /** 50 or 60. */
  mainsHz: number;
  /** The length of the three axes' peak amplitudes. */
  peakMicrotesla: number;
  /** The RMS of what is left on the noisiest axis, without the third harmonic too. */
  restMicrotesla: number;
  /** Whether the hum stands clear of that rest. */
  found: boolean;
}

/** Grids keep within this of their frequency. */
const GRID_TOLERANCE_HZ = 0.3;
const GRID_STEP_HZ = 0.05;
/** Noise alone gives an amplitude of about 2 / √samples of its RMS on each axis. */
const SIGNIFICANCE = 10;

/** A sine of one frequency, fitted to each axis by least squares. */
function fitSine(
  samples: TimedField[],
  hertz: number,
): { hertz: number; peaks: Vector; rests: Vector; left: TimedField[] } {
  const centred = (values: number[]): number[] => {
    const level = mean(values);
    return values.map((value) => value - level);
  };
  const product = (a: number[], b: number[]): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
  const angles = samples.map(({ steadyMs }) => (2 * Math.PI * hertz * (steadyMs - samples[0].steadyMs)) / 1000);
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) => centred(angles.map(wave)));
  // The small ridge keeps a frequency that the sample times cannot see from fitting noise.
  const ridge = 0.005 * samples.length;
  const [cc, ss, cs] = [product(cosine, cosine) + ridge, product(sine, sine) + ridge, product(cosine, sine)];
  const fits = [0, 1, 2].map((axis) => {
    const values = centred(samples.map(({ field }) => field[axis] || 0));
    const [vc, vs] = [product(values, cosine), product(values, sine)];
    const [a, b] = [vc * ss - vs * cs, vs * cc - vc * cs].map((term) => term / (cc * ss - cs * cs));
    return { peak: Math.hypot(a, b), left: values.map((value, at) => value - a * cosine[at] - b * sine[at]) };
  });
  return {
    hertz,
    peaks: vectorOf((axis) => fits[axis].peak),
    rests: vectorOf((axis) => Math.sqrt(product(fits[axis].left, fits[axis].left) / samples.length)),
    left: samples.map(({ steadyMs }, at) => ({ steadyMs, field: vectorOf((axis) => fits[axis].left[at]) })),
  };
}

/** Finds mains hum in a second or two of samples. Their times tell its true frequency, however slowly they were taken. */
export function measureHum(samples: TimedField[]): Hum {
  const candidates = [50, 60].flatMap((mainsHz) => {
    const steps = Math.round(GRID_TOLERANCE_HZ / GRID_STEP_HZ);
    return Array.from({ length: 2 * steps + 1 }, (_, step) => ({
      mainsHz,
      ...fitSine(samples, mainsHz + (step - steps) * GRID_STEP_HZ),
    }));
  });
  const { mainsHz, hertz, peaks, left } = candidates.reduce((best, each) =>
    magnitude(each.rests) < magnitude(best.rests) ? each : best,
  );
  const [peakMicrotesla, restMicrotesla] = [magnitude(peaks), Math.max(...fitSine(left, 3 * hertz).rests)];
  const found = peakMicrotesla > Math.max((SIGNIFICANCE * restMicrotesla) / Math.sqrt(samples.length), 0.005);
  return { mainsHz, peakMicrotesla, restMicrotesla, found };
}
