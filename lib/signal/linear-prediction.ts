/** Two stages predict one sinusoid, so these predict the sum of three. */
const STAGES = 6;

/**
 * The RMS of what linear prediction cannot foresee in evenly spaced values, by Burg's method. That is their noise,
 * whatever sinusoids or steady trend they hold.
 */
export function predictionError(values: readonly number[]): number {
  const forward = values.slice(1).map((value, at) => value - values[at]);
  const backward = [...forward];
  const { length } = forward;
  for (let stage = 1; stage <= STAGES; stage++) {
    let product = 0;
    let energy = 0;
    for (let at = stage; at < length; at++) {
      product += forward[at] * backward[at - 1];
      energy += forward[at] ** 2 + backward[at - 1] ** 2;
    }
    const reflection = (2 * product) / energy || 0;
    for (let at = length - 1; at >= stage; at--) {
      backward[at] = backward[at - 1] - reflection * forward[at];
      forward[at] -= reflection * backward[at - 1];
    }
  }
  let squares = 0;
  for (let at = STAGES; at < length; at++) squares += forward[at] ** 2;
  return Math.sqrt(squares / (length - STAGES));
}
