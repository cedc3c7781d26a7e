import { fitSinusoid } from "../signal/sine-fit";
import { magnitude, type TimedField } from "../signal/vector";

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

/** Finds mains hum in a second or two of samples. Their times tell its true frequency, however slowly they were taken. */
export function measureHum(samples: TimedField[]): Hum {
  const steps = Math.round(GRID_TOLERANCE_HZ / GRID_STEP_HZ);
  const candidates = [50, 60].flatMap((mainsHz) =>
    Array.from({ length: 2 * steps + 1 }, (_, step) => {
      const hertz = mainsHz + (step - steps) * GRID_STEP_HZ;
      return { mainsHz, hertz, ...fitSinusoid(samples, hertz) };
    }),
  );
  const best = candidates.reduce((a, b) => (magnitude(b.residualRms) < magnitude(a.residualRms) ? b : a));
  const peakMicrotesla = magnitude(best.amplitudes);
  const restMicrotesla = Math.max(...fitSinusoid(best.residuals, 3 * best.hertz).residualRms);
  const found = peakMicrotesla > Math.max((SIGNIFICANCE * restMicrotesla) / Math.sqrt(samples.length), 0.005);
  return { mainsHz: best.mainsHz, peakMicrotesla, restMicrotesla, found };
}
