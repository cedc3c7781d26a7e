import { magnitude, minus, plus, type Vector, zeroFilled } from "../../signal/vector";
import type { Trace } from "../../trace";
import type { DetectorOutput } from "../rules/rule";
import { CLEAR_FRACTION, LASTING, PARKING, STILL } from "../tuning";
import { type ChangeDetector, sampleKind } from "./detector";
import { Movement } from "./movement";
import type { CarSize, EventPolicy, PolicyMemory, PolicyOutput } from "./policy";

/**
 * - `free`: no car is there.
 * - `arriving`: something as large as a car is moving.
 * - `taken`: a car has changed the field by `offset`. Smaller steps since then, which add up to `others`, were not its own.
 */
type Place = { name: "free" | "arriving" } | Taken;
interface Taken {
  name: "taken";
  offset: Vector;
  others: Vector;
}

const NONE: Vector = [0, 0, 0];

/**
 * `threshold: "auto"` with `settleAfter: "never"`. The detector's background is the field as it is, with or without a
 * car, so drift and noise are always followed. Each movement ends in a step, which is judged against the car's size.
 */
export class ParkingPolicy implements EventPolicy {
  private place: Place = { name: "free" };
  private movement: Movement | undefined;
  private lastCar: CarSize | undefined;

  constructor(
    private readonly detector: ChangeDetector,
    { eventSinceMs, parked, lastCar }: Partial<PolicyMemory>,
    private readonly trace: Trace,
  ) {
    this.lastCar = lastCar;
    if (parked) {
      const offset = zeroFilled(minus(parked, detector.background));
      this.place = { name: "taken", offset, others: NONE };
      this.lastCar ??= { offset: magnitude(offset), peak: magnitude(offset) };
      detector.rebase(parked);
    } else if (eventSinceMs !== undefined) {
      this.place = { name: "arriving" };
      this.movement = new Movement(detector);
    }
  }

  get eventSinceMs(): number | undefined {
    return this.movement?.sinceMs;
  }

  get memory(): PolicyMemory {
    const { place, lastCar, detector } = this;
    const eventSinceMs = place.name === "free" ? undefined : detector.nowMs;
    return {
      background: this.emptyField,
      parked: place.name === "taken" ? detector.background : undefined,
      eventSinceMs,
      lastCar,
    };
  }

  update(measured: DetectorOutput): PolicyOutput {
    const { detector } = this;
    const beyond = measured.distance > measured.threshold * (this.movement ? CLEAR_FRACTION : 1);
    if (beyond) this.movement ??= new Movement(detector);
    detector.learn(sampleKind(beyond, this.movement !== undefined));
    const carThreshold = Math.min(PARKING.otherPeakFraction * (this.lastCar?.peak ?? 0), PARKING.highestThreshold);
    const threshold = Math.max(measured.threshold, carThreshold);
    if (this.place.name === "free" && measured.distance > threshold) this.place = { name: "arriving" };
    if (this.movement) this.followMovement(this.movement, beyond);

    const distance =
      this.place.name === "taken" ? detector.distanceBetween(detector.field, this.emptyField) : measured.distance;
    return { distance, threshold, breached: this.place.name !== "free" };
  }

  adjust(moved: (field: Vector) => Vector): void {
    if (this.movement) this.movement.from = moved(this.movement.from);
  }

  private get emptyField(): Vector {
    return minus(this.detector.background, this.place.name === "taken" ? this.place.offset : NONE);
  }

  private followMovement(movement: Movement, beyond: boolean): void {
    movement.update(beyond);
    if (movement.stillForMs < STILL.returnedMs) return;
    const next = this.placeAfter(movement);
    const hasStepped = this.detector.exceeds(movement.step, LASTING);
    const isFreed = next.name === "free" && (this.place.name === "taken" || !hasStepped);
    // Breaches around the old level are new noise, which the detector deals with.
    const calmForMs = this.detector.nowMs - movement.breachedAtMs;
    if (!hasStepped && calmForMs < STILL.returnedMs) return;
    if (!isFreed && movement.stillForMs < PARKING.newLevelMs) return;

    const sizes = `a step of ${magnitude(movement.step).toFixed(2)} µT, after a peak of ${movement.peak.toFixed(2)} µT`;
    this.trace?.(`the place is ${next.name}, because of ${sizes}`);
    if (next.name === "taken" && !this.isOther(movement)) {
      const earlierPeak = this.place.name === "taken" ? this.lastCar!.peak : 0;
      this.lastCar = { offset: magnitude(next.offset), peak: Math.max(movement.peak, earlierPeak) };
    }
    this.place = next;
    this.detector.rebase(movement.level);
    this.movement = undefined;
  }

  /** What the place would be if this movement had ended. */
  private placeAfter(movement: Movement): Place {
    const { place } = this;
    const { step } = movement;
    if (place.name !== "taken") {
      return place.name === "arriving" && this.hasParked(movement)
        ? { name: "taken", offset: step, others: NONE }
        : { name: "free" };
    }
    // Small errors would add up over days of passing traffic.
    if (!this.detector.exceeds(step, LASTING)) return place;
    if (this.hasLeft(place, movement)) return { name: "free" };
    return this.isOther(movement)
      ? { ...place, others: plus(place.others, step) }
      : { ...place, offset: plus(place.offset, step) };
  }

  private isOther({ peak }: Movement): boolean {
    return this.place.name === "taken" && peak < PARKING.otherPeakFraction * this.lastCar!.peak;
  }

  private hasParked({ step, peak }: Movement): boolean {
    const { lastCar = { peak: 0, offset: 0 } } = this;
    const isLikeCar =
      peak >= PARKING.likeLastCar.peak * lastCar.peak || magnitude(step) >= PARKING.likeLastCar.offset * lastCar.offset;
    return isLikeCar && this.detector.exceeds(step, LASTING);
  }

  private hasLeft({ offset, others }: Taken, { step, peak }: Movement): boolean {
    const { left, largeMovement } = PARKING;
    const carPeak = this.lastCar!.peak;
    const largestRemainder = Math.max(
      left.remainder * magnitude(offset),
      peak >= largeMovement.peak * carPeak ? largeMovement.remainder * carPeak : 0,
    );
    // The smaller steps may have been the car's own after all, if it left in stages.
    const remainder = Math.min(magnitude(plus(offset, step)), magnitude(plus(plus(offset, others), step)));
    return magnitude(step) >= left.step * magnitude(offset) && remainder < largestRemainder;
  }
}
