import { principalAxes } from "../signal/principal-axes";
import { RingBuffer } from "../signal/ring-buffer";
import { differences, quantile } from "../signal/statistics";
import { dot, minus, scaled, type Vector } from "../signal/vector";
import type { Condition } from "./condition";
import { TurnCounter } from "./counter";
import { FlowGauge } from "./flow-gauge";

const DRAWN_POINTS = 200;
/** A fast magnet is lost in the longer intervals between samples, so this quantile of the recent ones sets the rate. */
const INTERVALS = { kept: 512, quantile: 0.9 };
/** A principal axis has no sign of its own. Each is turned towards this direction, so that the picture does not flip. */
const SIGN_REFERENCE: Vector = [4, 2, 1];

export interface TrialView {
  turns: number;
  /** In µT, once there is a pattern. */
  swing?: number;
  fractions: boolean;
  condition: Condition;
  /** The rate that the samples really keep, once there are some. */
  rateHz?: number;
  /** The recent path in µT, in the plane in which it moves most. */
  points: number[][];
}

/** A count for a dialog, which helps to place the sensor. */
export class MeterTrial {
  private readonly timesMs = new RingBuffer<number>(INTERVALS.kept);
  private readonly flow = new FlowGauge();
  private readonly counter = new TurnCounter((progress) => this.flow.follow(progress));

  push(monotonicMs: number, uncorrected: Vector): void {
    this.timesMs.push(monotonicMs);
    this.counter.push(monotonicMs, uncorrected);
  }

  get view(): TrialView {
    const { pattern, condition, signal } = this.counter;
    const rateHz = 1000 / quantile(differences(this.timesMs.toArray()), INTERVALS.quantile) || undefined;
    const points = flattened(this.counter.recentPath.slice(-DRAWN_POINTS));
    return { turns: this.flow.turns, swing: signal, fractions: pattern?.kind === "ring", condition, rateHz, points };
  }
}

function flattened(path: Vector[]): number[][] {
  if (path.length <= 2) return [];
  const plane = principalAxes(path)
    .axes.slice(0, 2)
    .map((axis) => scaled(axis, dot(axis, SIGN_REFERENCE) < 0 ? -1 : 1));
  return path.map((field) => plane.map((axis) => dot(minus(field, path[0]), axis)));
}
