import { magnitude, minus, plus, type Vector, zeroFilled } from "../../signal/vector";
import type { Trace } from "../../trace";
import { rotationOf } from "../direction";
import type { DetectorOutput, Ending, Outcome } from "../rules/rule";
import { CLEAR_FRACTION, DRIVEWAY, LASTING, STILL } from "../tuning";
import { type ChangeDetector, sampleKind } from "./detector";
import { Movement } from "./movement";
import type { EventPolicy, PolicyMemory, PolicyOutput } from "./policy";
import { StillLevels } from "./still-levels";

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
  private readonly levels: StillLevels;

  constructor(
    private readonly detector: ChangeDetector,
    { eventSinceMs, stays = [], levels, background = detector.background }: Partial<PolicyMemory>,
    private readonly trace: Trace,
  ) {
    this.stays = stays;
    this.levels = new StillLevels(stays.reduce(minus, background), levels);
    if (!levels && stays.length > 0) this.levels.add(background, stays.reduce(plus), false);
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
    const background = phase.name === "quiet" ? this.detector.background : phase.movement.from;
    return { background, eventSinceMs, stays, levels: this.levels.memory };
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
    const { from, peak, turned, stillSinceMs, breachedAtMs } = phase.movement;
    this.phase = { name: "quiet" };
    const untilMs = Math.min(stillSinceMs, breachedAtMs);
    return { outcome: this.noteStepFrom(from, peak), rotation: rotationOf(turned), untilMs };
  }

  /** Says what the step from this field to the background was, and keeps count of the stays. */
  noteStepFrom(from: Vector, peak: number): Outcome {
    const { background } = this.detector;
    const step = zeroFilled(minus(background, from));
    this.trace?.(
      `the field is still, ${magnitude(step).toFixed(2)} µT from where it was, after a peak of ${peak.toFixed(2)} µT`,
    );
    this.levels.refreshEmpty(from);
    const isLasting = this.detector.wouldBreach(step) && magnitude(step) >= DRIVEWAY.leastStepOfPeak * peak;
    const remaining = this.staysAfterDeparture(step, isLasting);
    if (!remaining && !isLasting) return "passed";
    this.stays = remaining ?? [...this.stays, step].slice(-DRIVEWAY.rememberedStays);
    this.levels.add(background, step, this.stays.length === 0);
    return remaining ? "left" : "stayed";
  }

  declareOccupied(): void {
    this.stays = [];
    this.levels.declareOccupied(this.detector.background);
  }

  adjust(moved: (field: Vector) => Vector): void {
    this.levels.adjust(moved);
    if (this.phase.name !== "quiet") this.phase.movement.from = moved(this.phase.movement.from);
  }

  /** The stays that remain if this step is a departure. A car that parked in stages leaves in one step. */
  private staysAfterDeparture(step: Vector, isLasting: boolean): Vector[] | undefined {
    const { stays, levels } = this;
    const { background } = this.detector;
    const runs = stays.flatMap((_, first) =>
      stays.slice(first).map((__, more) => {
        const sum = stays.slice(first, first + more + 1).reduce(plus);
        return { remainder: magnitude(plus(sum, step)) / magnitude(sum), remaining: stays.toSpliced(first, more + 1) };
      }),
    );
    if (isLasting && stays.length > 0)
      runs.push({ remainder: levels.gapFromEmpty(background, step) / magnitude(step), remaining: [] });
    const [best] = runs
      .filter(({ remainder }) => remainder < DRIVEWAY.undoneFraction)
      .sort((a, b) => a.remainder - b.remainder);
    if (best) return best.remaining;
    return isLasting && levels.showEmpty(background, step) ? [] : undefined;
  }

  /** One that joins a settled movement is part of the same episode, so it is measured from the same field. */
  private nextMovement(): Movement {
    const earlier = this.phase.name === "settled" ? this.phase.movement : undefined;
    const movement = new Movement(this.detector, earlier?.from);
    if (earlier) {
      movement.peak = earlier.peak;
      movement.turned = earlier.turned;
    }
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
