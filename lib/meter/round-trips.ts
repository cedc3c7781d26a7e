import { distance, type Vector } from "../signal/vector";
import { PATH, RETURNED, ROUND_TRIPS, SWING_MICROTESLA } from "./tuning";

type Box = [low: Vector, high: Vector];

function boxAround(fields: Vector[]): Box {
  const corner = (pick: (a: number, b: number) => number): Vector =>
    fields.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1]), pick(a[2], b[2])]);
  return [corner(Math.min), corner(Math.max)];
}

/**
 * Before there is a pattern, a movement that ends where it began may be a whole turn, or a magnet that was carried past.
 * Only the meter repeats itself, so such round trips are believed once several in a row have been alike.
 */
export class RoundTrips {
  /** Points before this time are no evidence of a pattern. */
  ignoredUntilMs = -Infinity;
  private last: Box | undefined;
  private alike = 0;

  /** Takes the fields of one movement, from rest to rest. Returns whether it was a round trip unlike the last. */
  note(fields: Vector[], nowMs: number): boolean {
    const box = boxAround(fields);
    const size = distance(...box);
    const closes = Math.min(size / 4, Math.max(RETURNED * size, 2 * PATH.stepMicrotesla));
    if (size < SWING_MICROTESLA.leastNoticed || distance(fields[0], fields[fields.length - 1]) > closes) return false;
    const tolerance = Math.max(ROUND_TRIPS.tolerance * size, PATH.stepMicrotesla);
    const repeats = this.last?.every((corner, n) => distance(corner, box[n]) < tolerance);
    const differs = repeats === false;
    this.last = box;
    this.alike = repeats ? this.alike + 1 : 1;
    this.ignoredUntilMs = this.alike >= ROUND_TRIPS.alike ? -Infinity : nowMs;
    return differs;
  }
}
