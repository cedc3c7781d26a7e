import { Rm3100Error } from "../../errors";
import { AXES, type ByAxis, type Vector } from "../../signal/vector";

/** A step to 0 from further than this is more than noise. */
const SUDDEN_COUNTS = 4;
/** A value is stuck after `repeats` equal results, and `ms` since the coils last passed. A dead coil usually reads 0. */
const STUCK = { atZero: { repeats: 16, ms: 5000 }, elsewhere: { repeats: 64, ms: 60_000 } };

/** "wait": an axis has jumped to 0. The next conversion will tell, since a moving field only passes through 0. */
export type CoilStatus = "plausible" | "wait" | "needs-test";

/** Says when values look like those of a dead coil. Only the coil test can tell them from a true field. */
export class CoilMonitor {
  /** The last test failed, so no value is sent until one passes. */
  failed = false;
  private previous: Vector = [Infinity, Infinity, Infinity];
  private readonly repeats = [0, 0, 0];
  private readonly suddenZero = [false, false, false];

  constructor(private passedAtMs: number) {}

  check(counts: Vector, nowMs: number): CoilStatus {
    let status: CoilStatus = "plausible";
    for (let axis = 0; axis < 3; axis++) {
      const count = counts[axis];
      this.repeats[axis] = count === this.previous[axis] ? this.repeats[axis] + 1 : 0;
      const stuck = count === 0 ? STUCK.atZero : STUCK.elsewhere;
      if (this.repeats[axis] >= stuck.repeats && nowMs - this.passedAtMs >= stuck.ms) status = "needs-test";
      if (count === 0 && this.suddenZero[axis]) status = "needs-test";
      this.suddenZero[axis] = count === 0 && !(Math.abs(this.previous[axis]) <= SUDDEN_COUNTS);
      if (this.suddenZero[axis] && status === "plausible") status = "wait";
    }
    this.previous = counts;
    return status;
  }

  /** Clears the history after suspect samples were discarded, so that the same values trigger the test again. */
  clearHistory(): void {
    this.previous = [Infinity, Infinity, Infinity];
    this.suddenZero.fill(false);
  }

  /** Takes the result of a coil test. Returns the error if a coil failed. */
  recordTest(coils: ByAxis<boolean>, nowMs: number): Rm3100Error | undefined {
    const dead = AXES.filter((axis) => coils[axis] === false);
    this.failed = dead.length > 0;
    this.suddenZero.fill(false);
    if (this.failed) return coilError(dead, AXES.filter((axis) => coils[axis]).join(""));
    this.passedAtMs = nowMs;
    return undefined;
  }
}

function coilError(dead: string[], working: string): Rm3100Error {
  const subject = dead.length > 1 ? `${dead.join(" and ")} coils fail` : `${dead[0]} coil fails`;
  const workaround = working && ` To go on with the other axes, set the sensor's axes to "${working}".`;
  return new Rm3100Error(
    "RM3100_COIL",
    `The ${subject} the self-test, so no reading is sent. Check the solder joints, and move strong magnets away.${workaround}`,
  );
}
