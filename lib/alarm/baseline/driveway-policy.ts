import { magnitude, minus, plus, type Vector, zeroFilled } from "../../signal/vector";
import type { Trace } from "../../trace";
import type { DetectorOutput, Ending, Outcome } from "../rules/rule";
import { CLEAR_FRACTION, DRIVEWAY, LASTING, STILL } from "../tuning";
import { type ChangeDetector, sampleKind } from "./detector";
import { Movement } from "./movement";
import type { EventPolicy, PolicyMemory, PolicyOutput } from "./policy";

/**
 * - `quiet`: the background follows the field.
 * - `moving`: the field has crossed the threshold, and is not still yet.
 * - `settled`: it is still, and is the background again. The alarm's `clearAfter` may yet join another movement to this.
 */
type Phase = { name: "quiet" } | { name: "moving" | "settled"; movement: Movement };

/** `settleAfter: "auto"`. An event ends once the field is still, and the step that it made says what it was. */
export class DrivewayPolicy implements EventPolicy {
  private phase: Phase = { name: "quiet" };
  private stays: Vector[];

  constructor(
    private readonly detector: ChangeDetector,
    { eventSinceMs, stays = [] }: Partial<PolicyMemory>,
    private readonly trace: Trace,
  ) {
    this.stays = stays;
    if (eventSinceMs !== undefined) this.phase = { name: "moving", movement: new Movement(detector) };
  }

  get eventSinceMs(): number | undefined {
    return this.phase.name === "quiet" ? undefined : this.phase.movement.sinceMs;
  }

  get holdsRaised(): boolean {
    return this.phase.name === "moving";
  }

  get memory(): PolicyMemory {
    const { phase, eventSinceMs, stays } = this;
    return { background: phase.name === "quiet" ? this.detector.background : phase.movement.from, eventSinceMs, stays };
  }

  update({ distance, threshold }: DetectorOutput): PolicyOutput {
    const { detector } = this;
    const beyond = distance > threshold * (this.phase.name === "moving" ? CLEAR_FRACTION : 1);
    if (beyond && this.phase.name !== "moving") this.phase = { name: "moving", movement: this.nextMovement() };
    detector.learn(sampleKind(beyond, this.phase.name === "moving"));
    if (this.phase.name === "moving") this.followMovement(this.phase.movement, beyond, distance / threshold);
    return { distance, threshold, breached: beyond };
  }

  endEpisode(): Ending | undefined {
    const { phase } = this;
    if (phase.name === "quiet") return undefined;
    const { from, peak, stillSinceMs, breachedAtMs } = phase.movement;
    this.phase = { name: "quiet" };
    return { outcome: this.noteStepFrom(from, peak), untilMs: Math.min(stillSinceMs, breachedAtMs) };
  }

  /** Says what the step from this field to the background was, and keeps count of the stays. */
  noteStepFrom(from: Vector, peak: number): Outcome {
    const step = zeroFilled(minus(this.detector.background, from));
    const remainders = this.stays.map((stay) => magnitude(plus(stay, step)) / magnitude(stay));
    const undone = remainders.indexOf(Math.min(...remainders));
    this.trace?.(
      `the field is still, ${magnitude(step).toFixed(2)} µT from where it was, after a peak of ${peak.toFixed(2)} µT`,
    );
    if (remainders[undone] < DRIVEWAY.undoneFraction) {
      this.stays = this.stays.toSpliced(undone, 1);
      return "left";
    }
    if (!this.detector.wouldBreach(step) || magnitude(step) < DRIVEWAY.leastStepOfPeak * peak) return "passed";
    this.stays = [...this.stays, step].slice(-DRIVEWAY.rememberedStays);
    return "stayed";
  }

  adjust(moved: (field: Vector) => Vector): void {
    if (this.phase.name !== "quiet") this.phase.movement.from = moved(this.phase.movement.from);
  }

  /** One that joins a settled movement is part of the same episode, so it is measured from the same field. */
  private nextMovement(): Movement {
    const earlier = this.phase.name === "settled" ? this.phase.movement : undefined;
    const movement = new Movement(this.detector, earlier?.from);
    movement.peak = earlier?.peak ?? 0;
    return movement;
  }

  private followMovement(movement: Movement, beyond: boolean, size: number): void {
    const { detector } = this;
    movement.update(beyond);
    const calmForMs = detector.nowMs - movement.breachedAtMs;
    const isBack = size < STILL.returnedFraction || movement.stillForMs >= STILL.returnedMs;
    const hasReturned = calmForMs >= (isBack ? STILL.returnedMs : STILL.longestCalmMs);
    const mayRebase =
      movement.stillForMs >= STILL.newLevelMs &&
      detector.nowMs - movement.sinceMs > 1000 * detector.settings.raiseAfter;
    // Breaches around the old level are new noise, which the detector deals with.
    const hasStepped = mayRebase && detector.exceeds(minus(movement.level, detector.background), LASTING);
    if (hasStepped) detector.rebase(movement.level);
    if (hasReturned || hasStepped) this.phase = { name: "settled", movement };
  }
}
