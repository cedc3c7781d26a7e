import { principalAxes } from "../signal/principal-axes";
import { rangeOf } from "../signal/statistics";
import { distance, dot, minus, type TimedField } from "../signal/vector";
import type { Prefiltered } from "./prefilter";
import { isHum } from "./pattern/hum";
import { ELLIPSE, SPEED } from "./tuning";

const BLOCK_SAMPLES = 32;

/** Before there is a pattern, notices a magnet that turns too fast for one to be learned at this rate. */
export class AliasDetector {
  private block: TimedField[] = [];
  private tooFast = false;

  update({ monotonicMs, raw, smooth }: Prefiltered, periodMs: number): boolean {
    // The filter follows a slow magnet, however large its steps are.
    if (this.block.push({ monotonicMs, field: minus(raw, smooth) }) < BLOCK_SAMPLES) return this.tooFast;
    this.tooFast = 1000 / periodMs < SPEED.aliasFreeHz && isFastMagnet(this.block);
    this.block = [];
    return this.tooFast;
  }
}

function isFastMagnet(points: TimedField[]): boolean {
  const fields = points.map(({ field }) => field);
  const largeSteps = fields.slice(1).filter((field, at) => distance(field, fields[at]) > SPEED.unknownStepMicrotesla);
  if (largeSteps.length < points.length / 2) return false;
  // Hum moves the field along one line. A round path is a magnet, even if its alias is that of the mains.
  const [long, short] = principalAxes(fields).axes.map((axis) => rangeOf(fields.map((field) => dot(field, axis))));
  return short > 2 * ELLIPSE.leastRoundness * long || !isHum(points);
}
