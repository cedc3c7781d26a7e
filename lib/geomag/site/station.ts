import { distance, magnitude, medianOf, minus, type Vector, vectorOf, zeroFilled } from "../../signal/vector";
import { SPIKE_WINDOW } from "./cleaning";
import { History, type LocalStep } from "./history";
import { DAY_MINUTES, startOf } from "../standard/k-scale";
import type { Minute } from "../standard/minute-filter";
import { QuietCurve } from "../standard/quiet-curve";
import type { GeomagSettings } from "../settings";
import { MOVE, SETTLING } from "../tuning";
import { settlingLevel } from "./settling";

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
    if (this.moving.length >= MOVE.restMinutes || (sinceMove >= 0 && sinceMove < MOVE.holdMinutes)) return "moved";
    return this.young?.settling ? "settling" : undefined;
  }

  /** Returns the local steps that have become certain. */
  add({ index, nanotesla }: Minute): LocalStep[] {
    const { history } = this;
    const value = zeroFilled(nanotesla);
    const last = history.minutes.at(-1);
    const move = MOVE.k9Limits * this.settings.k9;
    const steps: LocalStep[] = [];
    this.newest = index;
    if (last && distance(value, last.measured) > move) {
      this.moving = [...this.moving.slice(1 - MOVE.restMinutes), value];
      const rests = this.moving.every((each) => distance(each, value) < move / 2);
      if (this.moving.length < MOVE.restMinutes || !rests) return [];
      const jump = minus(
        medianOf(this.moving),
        medianOf(history.minutes.slice(-SPIKE_WINDOW).map(({ measured }) => measured)),
      );
      if (magnitude(jump) > MOVE.turnedFraction * magnitude(value)) this.curve = new QuietCurve(this.settings.k9);
      history.shift(jump);
      steps.push({ index: last.index + 1, jump });
      this.movedAt = index;
      history.movement.noteLocalDisturbance();
    }
    this.moving = [];
    if (!last || steps.length > 0) this.young = { from: index, values: [], settling: false };
    this.learnDay(startOf(last?.index ?? index, DAY_MINUTES), startOf(index, DAY_MINUTES));
    steps.push(...history.add({ index, nanotesla: value }));
    this.watchSettling(value);
    return steps;
  }

  /** The values step at this minute because the sensor's settings changed, so the past is moved to meet it. */
  joinTo({ index, nanotesla }: Minute): void {
    const last = this.history.minutes.at(-1);
    if (!last) return;
    const expected = (axis: number): number =>
      last.filtered[axis] +
      last.measured[axis] -
      last.stepCorrected[axis] +
      this.curve.at(index, axis) -
      this.curve.at(last.index, axis);
    this.history.shift(minus(zeroFilled(nanotesla), vectorOf(expected)));
    this.young = undefined;
  }

  private learnDay(lastDay: number, today: number): void {
    if (lastDay === today) return;
    this.curve.learn(lastDay / DAY_MINUTES, this.history.since(lastDay));
    this.curve.beginDay(today / DAY_MINUTES);
  }

  private watchSettling(value: Vector): void {
    const { young, history } = this;
    if (!young || young.values.push(value) < SETTLING.minutes.fewest) return;
    const level = settlingLevel(young.values, history.noise.nanotesla, this.settings.yellow, young.settling);
    if (level) history.flatten(young.from, level);
    if ((young.settling && !level) || young.values.length >= SETTLING.minutes.most) this.young = undefined;
    young.settling = level !== undefined;
  }
}
