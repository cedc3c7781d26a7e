import { distance, magnitude, medianOf, minus, type Vector, vectorOf } from "../../signal/vector";
import { SPIKE_WINDOW } from "./cleaning";
import { History, type LocalStep } from "./history";
import { DAY_MINUTES, startOf } from "../standard/k-scale";
import type { Minute } from "../standard/minute-filter";
import { QuietCurve } from "../standard/quiet-curve";
import type { GeomagSettings } from "../settings";
import { SETTLING_MINUTES, settlingLevel } from "./settling";

/** No storm moves the field by this many K9 limits in a minute. */
const MOVE_K9S = 4;
/** A moved sensor is at rest after so many minutes, and is trusted after so many more. */
const AFTER_MOVE_MINUTES = { rest: 5, hold: 30 };
/** After a move by this share of the field, the axes point elsewhere. */
const TURNED_SHARE = 0.2;

export type Hold = "moved" | "settling";

/** What is known of a station's field: its last day, its quiet curve, and whether its sensor can be trusted yet. */
export class Station {
  readonly history: History;
  curve: QuietCurve;
  /** The minutes since a large move, until the sensor rests. They stay out of the history. */
  private moving: Vector[] = [];
  private movedAt = -Infinity;
  /** The first minutes of a new or moved sensor. */
  private young: { from: number; values: Vector[]; settling: boolean } | undefined;
  private newest = -Infinity;

  constructor(private readonly settings: GeomagSettings) {
    this.history = new History(settings);
    this.curve = new QuietCurve(settings.k9);
  }

  /** Why alerts must wait, if they must. */
  get hold(): Hold | undefined {
    const sinceMove = this.newest - this.movedAt;
    if (this.moving.length >= AFTER_MOVE_MINUTES.rest || (sinceMove >= 0 && sinceMove < AFTER_MOVE_MINUTES.hold))
      return "moved";
    return this.young?.settling ? "settling" : undefined;
  }

  /** Returns the local steps that have become certain. */
  add({ index, nanotesla }: Minute): LocalStep[] {
    const { history } = this;
    const value = vectorOf((axis) => nanotesla[axis] || 0);
    const last = history.minutes.at(-1);
    const move = MOVE_K9S * this.settings.k9;
    const steps: LocalStep[] = [];
    this.newest = index;
    if (last && distance(value, last.measured) > move) {
      this.moving = [...this.moving.slice(1 - AFTER_MOVE_MINUTES.rest), value];
      const rests = this.moving.every((each) => distance(each, value) < move / 2);
      if (this.moving.length < AFTER_MOVE_MINUTES.rest || !rests) return [];
      const jump = minus(
        medianOf(this.moving),
        medianOf(history.minutes.slice(-SPIKE_WINDOW).map(({ measured }) => measured)),
      );
      if (magnitude(jump) > TURNED_SHARE * magnitude(value)) this.curve = new QuietCurve(this.settings.k9);
      history.shift(jump);
      steps.push({ index: last.index + 1, jump });
      this.movedAt = index;
    }
    this.moving = [];
    if (!last || steps.length > 0) this.young = { from: index, values: [], settling: false };
    const [today, lastDay] = [index, last?.index ?? index].map((each) => startOf(each, DAY_MINUTES));
    if (lastDay !== today) {
      this.curve.learn(lastDay / DAY_MINUTES, history.since(lastDay));
      this.curve.beginDay(today / DAY_MINUTES);
    }
    steps.push(...history.add({ index, nanotesla: value }));
    this.watchSettling(value);
    return steps;
  }

  /** The values step at this minute because the sensor's settings changed, so the past is moved to meet it. */
  joinTo({ index, nanotesla }: Minute): void {
    const last = this.history.minutes.at(-1);
    if (!last) return;
    const expected = (axis: number): number =>
      last.clean[axis] +
      last.measured[axis] -
      last.steady[axis] +
      this.curve.at(index, axis) -
      this.curve.at(last.index, axis);
    this.history.shift(vectorOf((axis) => (nanotesla[axis] || 0) - expected(axis)));
    this.young = undefined;
  }

  private watchSettling(value: Vector): void {
    const { young, history } = this;
    if (!young || young.values.push(value) < SETTLING_MINUTES.fewest) return;
    const level = settlingLevel(young.values, history.noise.nanotesla, this.settings.yellow, young.settling);
    if (level) history.flatten(young.from, level);
    if ((young.settling && !level) || young.values.length >= SETTLING_MINUTES.most) this.young = undefined;
    young.settling = level !== undefined;
  }
}
