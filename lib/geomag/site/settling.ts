import { mean } from "../../signal/statistics";
import { distance, magnitude, plus, scaled, type Vector, vectorOf } from "../../signal/vector";
import { SETTLING } from "../tuning";

/**
 * Where a sensor's values have got to, if they have died away smoothly from the first, as when it takes on a new
 * temperature, and have further to go. No storm is so smooth. `leastDrift` is the drift in an hour that matters.
 */
export function settlingLevel(
  values: Vector[],
  noise: Vector,
  leastDrift: number,
  wasSettling: boolean,
): Vector | undefined {
  const centre = vectorOf((axis) => mean(values.map((value) => value[axis])));
  const fits = SETTLING.timeConstantsMinutes.map((minutes) => {
    const decay = values.map((_, at) => Math.exp(-at / minutes));
    const middle = mean(decay);
    const variance = mean(decay.map((each) => (each - middle) ** 2));
    const size = vectorOf(
      (axis) => mean(values.map((value, at) => (value[axis] - centre[axis]) * (decay[at] - middle))) / variance,
    );
    const curve = decay.map((each) => plus(centre, scaled(size, each - middle)));
    const misfit = Math.sqrt(mean(values.map((value, at) => distance(value, curve[at]) ** 2)));
    return { curve, misfit, left: magnitude(size) * decay[decay.length - 1], first: magnitude(size) / minutes };
  });
  const { curve, misfit, left, first } = fits.reduce((best, fit) => (fit.misfit < best.misfit ? fit : best));
  const level = curve[curve.length - 1];
  const drift = distance(curve[0], level);
  const smooth = misfit <= SETTLING.misfit.ofDrift * drift + SETTLING.misfit.ofNoise * magnitude(noise);
  const matters = wasSettling
    ? left > leastDrift / 5
    : drift > leastDrift / 2 + 3 * magnitude(noise) && 30 * first > leastDrift;
  return smooth && matters ? level : undefined;
}
