import { revive, type Vector } from "../../signal/vector";
import {
  acrossGain,
  type AlarmSample,
  type Breach,
  type DetectorOutput,
  type Ending,
  type Rule,
  type RuleContext,
} from "../rules/rule";
import type { AlarmSettings } from "../settings";
import { SETTLE_TIME_CONSTANTS } from "../tuning";
import { AdaptiveDetector } from "./adaptive-detector";
import { type ChangeDetector, FixedDetector } from "./detector";
import { DrivewayPolicy } from "./driveway-policy";
import { InitialBaselineEstimator } from "./initial-estimate";
import { type NoiseEstimate, NoiseModel } from "./noise-model";
import { ParkingPolicy } from "./parking-policy";
import type { EventPolicy, PolicyMemory } from "./policy";
import { ThresholdPolicy } from "./threshold-policy";

interface Memory extends PolicyMemory {
  last: Vector;
  lastMs: number;
  noise?: NoiseEstimate;
}

interface Learning {
  name: "learning";
  estimator: InitialBaselineEstimator;
  /** A memory whose background is too old to use. Its stays still hold. */
  stale?: Memory;
}

interface Watching {
  name: "watching";
  detector: ChangeDetector;
  policy: EventPolicy;
}

function policyClassOf({
  threshold,
  settleAfter,
}: AlarmSettings): new (...args: ConstructorParameters<typeof DrivewayPolicy>) => EventPolicy {
  if (settleAfter === "auto") return DrivewayPolicy;
  return settleAfter === "never" && threshold === "auto" ? ParkingPolicy : ThresholdPolicy;
}

/**
 * The model: the field is a background that drifts slowly, plus noise, plus vehicles, which move and then stand still.
 * A `ChangeDetector` says how far each sample is from the background, and an `EventPolicy` says when an event begins and ends.
 */
export class BaselineRule implements Rule<Memory | undefined> {
  readonly raisesAgain = false;
  readonly limits = [];
  output: DetectorOutput | undefined;
  private phase: Learning | Watching = { name: "learning", estimator: new InitialBaselineEstimator() };

  constructor(
    private settings: AlarmSettings,
    private readonly context: RuleContext,
    saved: Memory | undefined,
  ) {
    if (saved) this.restore(revived(saved, context));
  }

  /** Keeps all that has been learned, or is being learned. */
  configure(settings: AlarmSettings): boolean {
    const sameDetector = (settings.threshold === "auto") === (this.settings.threshold === "auto");
    if (settings.mode !== "baseline" || !sameDetector || policyClassOf(settings) !== policyClassOf(this.settings))
      return false;
    this.settings = settings;
    if (this.phase.name === "watching") this.phase.detector.settings = settings;
    return true;
  }

  check(sample: AlarmSample, raised: boolean): Breach[] {
    if (this.hasSettledByTime(sample.monotonicMs)) {
      this.context.trace?.("the background is learned again, because the event has outlasted settleAfter");
      this.reset();
    }
    if (this.phase.name === "learning") this.learn(this.phase, sample);
    if (this.phase.name === "learning") return [];
    const { detector, policy } = this.phase;
    const { distance, threshold, breached } = policy.update(detector.measure(sample), raised);
    this.output = { distance, threshold };
    return breached ? [{ axis: "distance", value: distance, limit: threshold, side: "high" }] : [];
  }

  get holdsRaised(): boolean {
    return this.phase.name === "watching" && this.phase.policy.holdsRaised === true;
  }

  endEpisode(): Ending | undefined {
    return this.phase.name === "watching" ? this.phase.policy.endEpisode?.() : undefined;
  }

  declareOccupied(): boolean {
    if (this.phase.name === "learning" || !this.phase.policy.declareOccupied) return false;
    this.phase.policy.declareOccupied();
    return true;
  }

  followGain({ uncorrected }: AlarmSample): void {
    if (this.phase.name === "learning") return;
    const { detector, policy } = this.phase;
    const before = policy.eventSinceMs === undefined ? detector.background : detector.field;
    const moved = (field: Vector): Vector => acrossGain(field, before, uncorrected);
    detector.rebase(moved(detector.background));
    policy.adjust(moved);
  }

  reset(): void {
    this.phase = { name: "learning", estimator: new InitialBaselineEstimator() };
    this.output = undefined;
  }

  memory(wallOffsetMs: number): Memory | undefined {
    if (this.phase.name === "learning") return this.phase.stale && shifted(this.phase.stale, wallOffsetMs);
    const { detector, policy } = this.phase;
    const noise = detector instanceof AdaptiveDetector ? detector.noise.committed : undefined;
    return shifted({ ...policy.memory, last: detector.field, lastMs: detector.nowMs, noise }, wallOffsetMs);
  }

  /** The time after which any change has become the background. */
  private get settleMs(): number {
    const { baselineTime, settleAfter, raiseAfter } = this.settings;
    if (settleAfter === "never") return Infinity;
    return 1000 * (raiseAfter + (typeof settleAfter === "number" ? settleAfter : SETTLE_TIME_CONSTANTS * baselineTime));
  }

  private hasSettledByTime(nowMs: number): boolean {
    if (this.phase.name === "learning" || this.settings.settleAfter === "auto") return false;
    return nowMs - (this.phase.policy.eventSinceMs ?? nowMs) >= this.settleMs;
  }

  private restore(memory: Memory): void {
    const { resumedAtMs = -Infinity } = this.context;
    const isAdaptive = this.settings.threshold === "auto";
    const isStale = resumedAtMs - memory.lastMs >= this.settleMs;
    // "auto" needs the noise too. An event that is under way must be kept even so.
    const lacksNoise = isAdaptive && !memory.noise && memory.eventSinceMs === undefined;
    if (isStale || lacksNoise) {
      this.phase = { name: "learning", estimator: new InitialBaselineEstimator(), stale: memory };
      return;
    }
    const detector = new (isAdaptive ? AdaptiveDetector : FixedDetector)(
      this.settings,
      this.context,
      memory.background,
      memory.lastMs,
    );
    if (detector instanceof AdaptiveDetector) detector.noise = new NoiseModel(memory.noise);
    detector.field = memory.last;
    this.watch(detector, memory);
  }

  private learn({ estimator, stale }: Learning, sample: AlarmSample): void {
    const detector = this.firstDetector(estimator, sample);
    if (!detector) return;
    this.context.trace?.(`background now ${detector.background.map((value) => value.toFixed(2)).join(", ")} µT`);
    const policy = this.watch(detector, { stays: stale?.stays, levels: stale?.levels, background: stale?.background });
    // A car may have come or gone in the meantime.
    if (stale && policy instanceof DrivewayPolicy) policy.noteStepFrom(stale.background, 0);
  }

  private firstDetector(estimator: InitialBaselineEstimator, sample: AlarmSample): ChangeDetector | undefined {
    const { settings, context } = this;
    // A numeric threshold sees from its first sample.
    if (settings.threshold !== "auto")
      return new FixedDetector(settings, context, sample.uncorrected, sample.monotonicMs);
    const estimate = estimator.add(sample);
    if (!estimate) return undefined;
    const detector = new AdaptiveDetector(settings, context, estimate.background, estimate.quiet[0].monotonicMs);
    detector.train(estimate.quiet.slice(1));
    return detector;
  }

  private watch(detector: ChangeDetector, memory: Partial<PolicyMemory>): EventPolicy {
    const policy = new (policyClassOf(this.settings))(detector, memory, this.context.trace);
    this.phase = { name: "watching", detector, policy };
    return policy;
  }
}

function shifted(memory: Memory, byMs: number): Memory {
  const { lastMs, eventSinceMs } = memory;
  return {
    ...memory,
    lastMs: lastMs + byMs,
    eventSinceMs: eventSinceMs === undefined ? undefined : eventSinceMs + byMs,
  };
}

/** A saved memory, on the monotonic clock. A clock that has gone back since says nothing of how long ago it was saved. */
function revived(saved: Memory, { wallOffsetMs, resumedAtMs = Infinity }: RuleContext): Memory {
  const fields = {
    background: revive(saved.background),
    last: revive(saved.last),
    parked: saved.parked && revive(saved.parked),
  };
  return shifted({ ...saved, ...fields }, -Math.max(wallOffsetMs, saved.lastMs - resumedAtMs));
}
