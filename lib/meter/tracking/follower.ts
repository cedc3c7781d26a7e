import { distance, type Vector } from "../../signal/vector";
import type { Trace } from "../../trace";
import { type Prefiltered, isErratic } from "../prefilter";
import { alongLine, isAtEnd } from "../pattern/line";
import type { Pattern } from "../pattern/pattern";
import { LINE, PATH, PROBATION_TURNS, RETURNED } from "../tuning";
import { LevelTracker } from "./level-tracker";
import { PhaseTracker } from "./phase-tracker";
import type { Tracker } from "./tracker";

export function trackerFor(pattern: Pattern, previous?: Tracker): Tracker {
  if (pattern.kind === "ring") return new PhaseTracker(pattern);
  return new LevelTracker(pattern, previous instanceof LevelTracker ? previous.side : undefined);
}

/** What has happened since the field last rested. */
interface Movement {
  from: Vector;
  /** When it was last near there. */
  nearStartAtMs: number;
  /** The tracker as it was then. */
  tracker: Tracker;
  turns: number;
  /** How far it got along a line, each way. */
  lowest: number;
  highest: number;
  leftPattern: boolean;
}

/**
 * - `following`: the field is on the pattern, and its turns count.
 * - `lost`: it is not on the pattern.
 * - `probation`: it has come back, or begun to move on an idle line, and its turns are held until there are enough to be the magnet's.
 */
export type FollowerState = "following" | "lost" | "probation";

/** Runs a tracker, and takes back what a passing magnet or a tool made it count. */
export class Follower {
  state: FollowerState = "following";
  heldTurns = 0;
  private movement: Movement | undefined;
  private countedAtMs: number | undefined;
  private heldUntilMs = Infinity;

  constructor(
    private readonly pattern: Pattern,
    public tracker: Tracker,
    private readonly trace: Trace,
  ) {}

  /** The turns that count as of this sample. */
  step(sample: Prefiltered, periodMs: number): number {
    const turns = this.tracker.step(sample, periodMs);
    this.noteMovement(sample, turns);
    if (turns === undefined) {
      this.state = "lost";
      return 0;
    }
    const nowMs = sample.monotonicMs;
    this.countedAtMs ??= nowMs;
    if (this.state === "lost") this.startProbation(Infinity);
    else if (this.state === "following" && turns !== 0 && this.isSuddenOnIdleLine(nowMs))
      this.startProbation(nowMs + LINE.hold.longestMs);
    this.heldTurns += turns;
    const holds = this.state === "probation" && Math.abs(this.heldTurns) <= PROBATION_TURNS && nowMs < this.heldUntilMs;
    // After a glitch the held turns count. If the sensor stays erratic, the counter drops them.
    const counted = holds || isErratic(sample, this.pattern.swing) ? 0 : this.release();
    if (counted !== 0) this.countedAtMs = nowMs;
    return counted;
  }

  private isSuddenOnIdleLine(nowMs: number): boolean {
    const awayMs = nowMs - this.movement!.nearStartAtMs;
    const isSudden = awayMs > 0 && awayMs < LINE.hold.suddenMs;
    return this.pattern.kind === "line" && isSudden && nowMs - this.countedAtMs! > LINE.hold.afterIdleMs;
  }

  private startProbation(untilMs: number): void {
    this.state = "probation";
    this.heldUntilMs = untilMs;
  }

  /** The field has come to rest. Gives the turns to add, and whether the movement was something other than the magnet. */
  rest(field: Vector): { turns: number; rejected: boolean } {
    const { movement } = this;
    this.movement = undefined;
    if (!movement || !this.wasPassing(movement, field)) return { turns: this.release(), rejected: false };
    if (movement.turns !== 0)
      this.trace?.("a movement is not counted, because it was no whole turn and ended where it began");
    const counted = movement.turns - this.release();
    this.tracker = movement.tracker;
    return { turns: -counted, rejected: true };
  }

  private wasPassing({ from, turns, lowest, highest, leftPattern }: Movement, field: Vector): boolean {
    const { pattern } = this;
    const returned = distance(field, from) < Math.max(RETURNED * pattern.swing, 2 * PATH.stepMicrotesla);
    const missedAnEnd = pattern.kind === "line" && !(isAtEnd(pattern, -lowest) && isAtEnd(pattern, highest));
    return returned && Math.abs(turns) <= PROBATION_TURNS && (leftPattern || missedAnEnd);
  }

  private noteMovement({ smooth: field, monotonicMs }: Prefiltered, turns: number | undefined): void {
    this.movement ??= {
      from: field,
      nearStartAtMs: monotonicMs,
      tracker: this.tracker.copy(),
      turns: -(turns ?? 0),
      lowest: Infinity,
      highest: -Infinity,
      leftPattern: false,
    };
    const { movement } = this;
    movement.turns += turns ?? 0;
    movement.leftPattern ||= turns === undefined;
    if (this.pattern.kind === "ring") return;
    if (distance(field, movement.from) < RETURNED * this.pattern.swing) movement.nearStartAtMs = monotonicMs;
    const along = alongLine(this.pattern, field);
    movement.lowest = Math.min(movement.lowest, along);
    movement.highest = Math.max(movement.highest, along);
  }

  private release(): number {
    const { heldTurns } = this;
    this.heldTurns = 0;
    if (this.state === "probation") this.state = "following";
    return heldTurns;
  }
}
