import { magnitude, minus, plus, type Vector, zeroFilled } from "../../signal/vector";
import type { Trace } from "../../trace";
import type { DetectorOutput } from "../rules/rule";
import { CLEAR_FRACTION, LASTING, PARKING, STILL } from "../tuning";
import { type ChangeDetector, sampleKind } from "./detector";
import { Movement } from "./movement";
import type { CarSize, EventPolicy, PolicyMemory, PolicyOutput } from "./policy";
import { StillLevels } from "./still-levels";

/**
 * - `free`: no car is there.
 * - `arriving`: something as large as a car is moving.
 * - `taken`: a car has changed the field by `offset`.
 */
type Place = { name: "free" | "arriving" } | Taken;
interface Taken {
  name: "taken";
  offset: Vector;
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
  private readonly levels: StillLevels;

  constructor(
    private readonly detector: ChangeDetector,
    { eventSinceMs, parked, lastCar, levels }: Partial<PolicyMemory>,
    private readonly trace: Trace,
  ) {
    this.lastCar = lastCar;
    this.levels = new StillLevels(detector.background, levels);
    if (parked) {
      const offset = zeroFilled(minus(parked, detector.background));
      this.place = { name: "taken", offset };
      this.lastCar ??= { offset: magnitude(offset), peak: magnitude(offset) };
      if (!levels) this.levels.add(parked, offset, false);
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
      levels: this.levels.memory,
    };
  }

  update(measured: DetectorOutput): PolicyOutput {
    const { detector } = this;
    const beyond = measured.distance > measured.threshold * (this.movement ? CLEAR_FRACTION : 1);
    if (beyond) this.movement ??= new Movement(detector);
    detector.learn(sampleKind(beyond, this.movement !== undefined));
    const threshold = Math.max(measured.threshold, this.leastVehiclePeak);
    if (this.place.name === "free" && measured.distance > threshold) this.place = { name: "arriving" };
    if (this.movement) this.followMovement(this.movement, beyond);

    const distance =
      this.place.name === "taken" ? detector.distanceBetween(detector.field, this.emptyField) : measured.distance;
    return { distance, threshold, breached: this.place.name !== "free" };
  }

  declareOccupied(): void {
    if (this.place.name === "taken") return;
    this.place = { name: "taken", offset: NONE };
    this.lastCar ??= { offset: 0, peak: 0 };
    this.levels.declareOccupied(this.detector.background);
  }

  adjust(moved: (field: Vector) => Vector): void {
    this.levels.adjust(moved);
    if (this.movement) this.movement.from = moved(this.movement.from);
  }

  private get emptyField(): Vector {
    return minus(this.detector.background, this.place.name === "taken" ? this.place.offset : NONE);
  }

  private get leastVehiclePeak(): number {
    return Math.min(PARKING.otherPeakFraction * (this.lastCar?.peak ?? 0), PARKING.highestThreshold);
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
    this.moveTo(next, movement, hasStepped);
  }

  private moveTo(next: Place, movement: Movement, hasStepped: boolean): void {
    const hasChanged = (next.name === "taken") !== (this.place.name === "taken");
    if (hasChanged || (hasStepped && this.isVehicle(movement))) {
      this.levels.refreshEmpty(movement.from);
      this.levels.add(movement.level, movement.step, next.name === "free");
    }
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
    const { step, level } = movement;
    // Small errors would add up over days of passing traffic.
    if (!this.detector.exceeds(step, LASTING)) return place.name === "taken" ? place : { name: "free" };
    if (this.isVehicle(movement) && this.levels.showEmpty(level, step)) return { name: "free" };
    if (place.name !== "taken")
      return place.name === "arriving" && this.isLikeCar(movement) ? { name: "taken", offset: step } : { name: "free" };
    if (this.hasLeft(place, movement)) return { name: "free" };
    return this.isOther(movement) ? place : { ...place, offset: plus(place.offset, step) };
  }

  private isVehicle({ peak }: Movement): boolean {
    return peak >= this.leastVehiclePeak;
  }

  private isOther({ peak }: Movement): boolean {
    return this.place.name === "taken" && peak < PARKING.otherPeakFraction * this.lastCar!.peak;
  }

  private isLikeCar({ step, peak }: Movement): boolean {
    const { lastCar = { peak: 0, offset: 0 } } = this;
    const { likeLastCar } = PARKING;
    const leastPeak = Math.min(likeLastCar.peak * lastCar.peak, PARKING.certainCarPeak);
    return peak >= leastPeak || magnitude(step) >= likeLastCar.offset * lastCar.offset;
  }

  private hasLeft({ offset }: Taken, { step, level, peak }: Movement): boolean {
    const { left, largeMovement } = PARKING;
    const carPeak = this.lastCar!.peak;
    const largestRemainder = Math.max(
      left.remainder * magnitude(offset),
      peak >= largeMovement.peak * carPeak ? largeMovement.remainder * carPeak : 0,
    );
    const remainder = this.levels.gapFromEmpty(level, step);
    if (remainder < left.closeReturn * magnitude(step)) return true;
    return magnitude(step) >= left.step * magnitude(offset) && remainder < largestRemainder;
  }
}
