import { distance, type Vector } from "../signal/vector";
import { type Prefiltered, isErratic } from "./prefilter";
import { alignedWith, distanceFromPath, isScaledCopy, type Pattern } from "./pattern/pattern";
import { isShrunken } from "./pattern/replacement";
import { trackerFor } from "./tracking/follower";
import type { Tracker } from "./tracking/tracker";
import { REPLACEMENT, RIVAL, SWING_MICROTESLA } from "./tuning";

/** What is known of a rival. It is saved, so that a restart neither ends a fault nor loses the turns. */
export interface RivalMemory {
  pattern: Pattern;
  /** They are negative if a ring has gone backwards. */
  turns: number;
  /** The field has rested away from its centre. A magnet stops anywhere on its path, while a motor's field dies away. */
  stopsLikeMagnet: boolean;
  /** The sensor seems to have moved: the field left the known path before it began, or it has the shape of that. */
  followsChange: boolean;
  /** It is a slow movement along the known path, as when the mains pressure rocks the magnet. */
  rocks: boolean;
}

/**
 * A repeating signal that is not counted, because the known pattern is trusted more. It is followed until that pattern
 * counts again, which refutes it, or until it has shown more turns than that trust is worth.
 */
export class Rival {
  private tracker: Tracker;
  private turnedAtMs = -Infinity;
  private turnsThen: number;
  /** Noise can be fitted once, and then seem to turn for ever. So only turns that a later fit bears out are evidence. */
  private turnsAtLastFit = 0;

  constructor(readonly memory: RivalMemory) {
    this.tracker = trackerFor(memory.pattern);
    this.turnsThen = memory.turns;
  }

  /** `rest` is where the field last stood still, if it has since the known pattern last counted. */
  static begin(
    seen: Pick<RivalMemory, "pattern" | "turns" | "rocks">,
    known: Pattern,
    rest: Vector | undefined,
  ): Rival {
    const { pattern } = seen;
    // Without a rest, the magnet may stand anywhere on its path, and another field may swing around that.
    const leeway = RIVAL.offPath * known.swing + (rest ? 0 : pattern.swing / 2);
    const isOffPath = distanceFromPath(known, rest ?? pattern.centre) > leeway;
    const followsChange = isOffPath || (isScaledCopy(known, pattern) && !seen.rocks) || isShrunken(known, pattern);
    const rival = new Rival({ ...seen, followsChange, stopsLikeMagnet: !rest && followsChange });
    if (rest) rival.noteRest(rest);
    return rival;
  }

  get turns(): number {
    return Math.abs(this.memory.turns);
  }

  get isCountable(): boolean {
    return this.memory.pattern.swing >= SWING_MICROTESLA.leastCounted;
  }

  /** Takes a new fit, and returns false if that is of some other signal. */
  refit(pattern: Pattern): boolean {
    const { memory } = this;
    const ratio = pattern.swing / memory.pattern.swing;
    const { smallest, largest } = REPLACEMENT.similar;
    if (ratio < smallest || ratio > largest || distance(pattern.centre, memory.pattern.centre) > pattern.swing / 2)
      return false;
    if (pattern.kind !== memory.pattern.kind) memory.turns = this.turns;
    memory.pattern = alignedWith(memory.pattern, pattern);
    this.tracker = trackerFor(memory.pattern, this.tracker);
    this.turnsAtLastFit = this.turns;
    return true;
  }

  step(sample: Prefiltered, periodMs: number): void {
    const { memory } = this;
    const turns = this.tracker.step(sample, periodMs) ?? 0;
    if (!isErratic(sample, memory.pattern.swing)) memory.turns += turns;
    if (Math.abs(memory.turns - this.turnsThen) < 1) return;
    this.turnsThen = memory.turns;
    this.turnedAtMs = sample.monotonicMs;
  }

  noteRest(field: Vector): void {
    const { pattern } = this.memory;
    this.memory.stopsLikeMagnet ||= distance(field, pattern.centre) > RIVAL.offCentre * pattern.swing;
  }

  /** Whether the owner should be shown it. */
  isNoticeable(nowMs: number): boolean {
    const isCurrent = this.memory.stopsLikeMagnet || nowMs - this.turnedAtMs < RIVAL.shownForMs;
    return isCurrent && this.turns >= RIVAL.turns.shown;
  }

  /** Whether it is likely enough to be the magnet for a fault. `trust` is the turns that the known pattern has counted. */
  castsDoubt(trust: number): boolean {
    const { stopsLikeMagnet, followsChange } = this.memory;
    return stopsLikeMagnet && this.turns >= RIVAL.turns.least && (followsChange || trust < RIVAL.establishedTurns);
  }

  /** Whether it has shown enough to take the known pattern's place. */
  outweighs(trust: number): boolean {
    const { stopsLikeMagnet, rocks } = this.memory;
    const { least, most, rockingFactor } = RIVAL.turns;
    const needed = Math.min((rocks ? rockingFactor : 1) * Math.max(least, trust ** 2 / least), most);
    return stopsLikeMagnet && this.isCountable && this.turnsAtLastFit >= needed;
  }
}
