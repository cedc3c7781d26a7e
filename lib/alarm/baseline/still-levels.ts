import { distance, magnitude, minus, plus, revive, type Vector, zeroFilled } from "../../signal/vector";
import { LASTING, LEVELS } from "../tuning";

/** A level at which the field stood still after a vehicle had moved. */
export interface StillLevel {
  field: Vector;
  /**
   * The sum of the vehicles' steps up to here, which leaves out all that changed between them. Drift spoils `field`, and
   * a charging current that tapers spoils this, so two levels are as close as the closer of the two says.
   */
  withoutDrift: Vector;
  /** The field when the next vehicle came, for an empty level. */
  lastField?: Vector;
  isEmpty: boolean;
}

function withFields(level: StillLevel, changed: (field: Vector) => Vector): StillLevel {
  return { ...level, field: changed(level.field), lastField: level.lastField && changed(level.lastField) };
}

function gapBetween(earlier: StillLevel, later: StillLevel): number {
  const gapFrom = (field: Vector): number => magnitude(zeroFilled(minus(field, later.field)));
  const { field, lastField = field, withoutDrift } = earlier;
  return Math.min(gapFrom(field), gapFrom(lastField), distance(withoutDrift, later.withoutDrift));
}

/**
 * The last still levels of a driveway or a parking place, and which of them is the empty one. An empty place gives the
 * same field each time, and a parked car never quite does. So a wrong decision is corrected by the visits that follow.
 */
export class StillLevels {
  private levels: StillLevel[];

  /** Without saved levels, `empty` is the first. */
  constructor(empty: Vector, saved?: StillLevel[]) {
    this.levels = saved?.map((level) => withFields(level, revive)) ?? [
      { field: empty, withoutDrift: [0, 0, 0], isEmpty: true },
    ];
  }

  get memory(): StillLevel[] {
    return this.levels;
  }

  /** The owner says that a car makes this field. So the next level will be the empty one. */
  declareOccupied(field: Vector): void {
    this.levels = [{ field, withoutDrift: [0, 0, 0], isEmpty: false }];
  }

  /**
   * Notes the empty field just before a vehicle comes, since it may have drifted (scene "parking, while the car charges
   * and the ground warms").
   */
  refreshEmpty(field: Vector): void {
    const last = this.levels[this.levels.length - 1];
    if (last.isEmpty) last.lastField = field;
  }

  /** How far a field is from the last empty level, if a vehicle's step has led to it. */
  gapFromEmpty(field: Vector, step: Vector): number {
    const empty = this.levels.findLast(({ isEmpty }) => isEmpty);
    return empty ? gapBetween(empty, this.next(field, step)) : Infinity;
  }

  /** Whether the earlier levels show this one to be empty, whatever was decided at the last step. */
  showEmpty(field: Vector, step: Vector): boolean {
    if (this.levels.length === 1) return !this.levels[0].isEmpty;
    const level = this.next(field, step);
    const isSame = (other: StillLevel): boolean => gapBetween(other, level) <= LASTING.microtesla;
    // The field is still at the last level, so this is no new visit.
    if (isSame(this.levels[this.levels.length - 1])) return false;
    const emptyVisits = this.levels.filter((other) => other.isEmpty && isSame(other)).length;
    return emptyVisits >= LEVELS.earlierVisits || this.repeatsBest(level, isSame);
  }

  add(field: Vector, step: Vector, isEmpty: boolean): void {
    this.levels = [...this.levels, { ...this.next(field, step), isEmpty }].slice(-LEVELS.remembered);
  }

  adjust(moved: (field: Vector) => Vector): void {
    this.levels = this.levels.map((level) => withFields(level, moved));
  }

  private next(field: Vector, step: Vector): StillLevel {
    return { field, withoutDrift: plus(this.levels[this.levels.length - 1].withoutDrift, step), isEmpty: false };
  }

  /** Whether this level has come back often of late, and more closely than any other has. */
  private repeatsBest(level: StillLevel, isSame: (other: StillLevel) => boolean): boolean {
    const recent = this.levels.slice(-LEVELS.recent);
    const gaps = recent.filter(isSame).map((other) => gapBetween(other, level));
    if (gaps.length < LEVELS.earlierVisits) return false;
    const others = recent.filter((other) => !isSame(other));
    const leastRivalGap = LEVELS.closerBy * Math.max(...gaps);
    const areRivals = (a: StillLevel, b: StillLevel): boolean =>
      gapBetween(a, b) <= Math.max(leastRivalGap, a.isEmpty && b.isEmpty ? LEVELS.emptyRepeatsWithin : 0);
    return !others.some((a, index) => others.slice(index + 1).some((b) => areRivals(a, b)));
  }
}
