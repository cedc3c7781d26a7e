import type { Vector } from "../../signal/vector";
import type { DetectorOutput } from "../rules/rule";
import { CLEAR_FRACTION } from "../tuning";
import { type ChangeDetector, sampleKind } from "./detector";
import { ParkedDrift } from "./parked-drift";
import type { EventPolicy, PolicyMemory, PolicyOutput } from "./policy";

/** An event lasts while the field is beyond the threshold. The rule ends one that outlasts a numeric `settleAfter`. */
export class ThresholdPolicy implements EventPolicy {
  eventSinceMs: number | undefined;
  private parked: ParkedDrift | undefined;

  constructor(
    private readonly detector: ChangeDetector,
    { eventSinceMs, parked }: Partial<PolicyMemory>,
  ) {
    this.eventSinceMs = eventSinceMs;
    this.parked = parked && new ParkedDrift(detector, parked);
  }

  get memory(): PolicyMemory {
    return { background: this.detector.background, eventSinceMs: this.eventSinceMs, parked: this.parked?.level };
  }

  update({ distance, threshold }: DetectorOutput, raised: boolean): PolicyOutput {
    const { detector } = this;
    const inEvent = raised && this.eventSinceMs !== undefined;
    const breached = distance > threshold * (inEvent ? CLEAR_FRACTION : 1);
    if (!raised) this.parked = undefined;
    else if (detector.settings.settleAfter === "never") {
      this.parked ??= new ParkedDrift(detector);
      this.parked.follow(CLEAR_FRACTION * threshold);
    }
    this.eventSinceMs = breached ? (this.eventSinceMs ?? detector.nowMs) : undefined;
    detector.learn(sampleKind(breached, raised));
    return { distance, threshold, breached };
  }

  adjust(moved: (field: Vector) => Vector): void {
    if (this.parked?.level) this.parked.level = moved(this.parked.level);
  }
}
