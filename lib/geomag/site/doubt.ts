import { distance, type Vector } from "../../signal/vector";
import { looksLocal, type Step } from "./steps";

/** A step that is found or revoked must stay so for this many minutes. */
const SETTLED_MINUTES = 5;
/** Doubt ends after so many minutes in any case. */
const LONGEST_MINUTES = { stormLike: 10, local: 30 };

/** Whether the field has just jumped, or the view of a step has just changed. The next minutes will tell what it was. */
export class Doubt {
  private sinceRewrite = Infinity;
  private minutes = 0;
  private local = false;

  get stands(): boolean {
    return this.minutes > 0 && this.minutes <= (this.local ? LONGEST_MINUTES.local : LONGEST_MINUTES.stormLike);
  }

  /** `before` and `now` are the same minutes without their steps, as seen a minute ago and at present. */
  update(before: Vector[], now: Vector[], steps: Step[], leastJump: number): void {
    const rewritten = before.slice(0, -1).some((value, at) => distance(value, now[at]) >= leastJump);
    this.sinceRewrite = rewritten ? 0 : this.sinceRewrite + 1;
    const [newest, earlier] = [-1, -3].map((at) => (now.length < 5 ? 0 : distance(now.at(at)!, now.at(at - 2)!)));
    const doubts = this.sinceRewrite < SETTLED_MINUTES || (newest >= leastJump && earlier < newest / 2);
    this.minutes = doubts ? this.minutes + 1 : 0;
    this.local = doubts && (this.local || steps.slice(-1).some(looksLocal));
  }
}
