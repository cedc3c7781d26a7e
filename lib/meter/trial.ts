import { dot, minus, type Vector } from "../signal/vector";
import { TurnCounter } from "./counter";
import { Flow } from "./flow";
import { mainDirections } from "./learn";

const DRAWN_POINTS = 200;

export interface TrialView {
  turns: number;
  /** In µT, once there is a pattern. */
  swing?: number;
  fractions: boolean;
  /** The recent path in µT, in the plane in which it moves most. */
  points: number[][];
}

/** A count for a dialog, which helps to place the sensor. */
export class MeterTrial {
  private readonly flow = new Flow();
  private readonly counter: TurnCounter = new TurnCounter((monotonicMs) => this.flow.follow(this.counter, monotonicMs));

  push(monotonicMs: number, uncorrected: Vector): void {
    this.counter.push(monotonicMs, uncorrected);
  }

  get view(): TrialView {
    const { pattern } = this.counter;
    const path = this.counter.path.slice(-DRAWN_POINTS);
    const plane = path.length > 2 ? mainDirections(path) : [];
    const points =
      plane.length > 0
        ? path.map(({ field }) => plane.map((direction) => dot(minus(field, path[0].field), direction)))
        : [];
    return { turns: this.flow.turns, swing: pattern?.swing, fractions: pattern?.kind === "ring", points };
  }
}
