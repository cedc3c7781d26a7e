import type { Rm3100 } from "../../chip/driver";
import { impossibleValues } from "../../chip/procedures";
import { isPossible } from "../../chip/units";
import { AXES, type Vector } from "../../signal/vector";
import type { StreamedConversion } from "../protocol";

/** Impossible values are dropped one by one until they have lasted this long; then they are an outage. */
const IMPOSSIBLE_FOR = { samples: 3, ms: 1000 };

/** "late": the chip may have begun to overwrite the results. "slow": and several axes may have changed during the read. */
export type Timing = "in-time" | "late" | "slow";

export interface ReadValidatorHost {
  driver: Rm3100;
  deliver(conversion: StreamedConversion): void;
  droppedTorn(): void;
}

/** Drops the torn and out-of-range reads of one run, and counts them as skipped in the next good one. */
export class ReadValidator {
  private restarted = true;
  private passed: Vector | undefined;
  private dropped = 0;
  private impossibleRun = 0;
  private impossibleSinceMs = 0;
  private late: { conversion: StreamedConversion; timing: Timing } | undefined;

  constructor(private readonly host: ReadValidatorHost) {}

  push(conversion: StreamedConversion, timing: Timing): void {
    const { driver } = this.host;
    const { late } = this;
    const possible = isPossible(conversion.counts, driver.settings.cycleCounts);
    const error = possible ? undefined : impossibleValues(driver);
    this.late = undefined;
    if (late && possible && timing === "in-time" && this.isWhole(late.conversion, late.timing, conversion)) {
      this.pass(late.conversion);
    } else if (late) {
      this.dropped += late.conversion.skipped + 1;
      this.host.droppedTorn();
    }
    if (error) this.dropImpossible(conversion, error);
    else if (timing === "in-time") this.pass(conversion);
    else this.late = { conversion, timing };
  }

  /** A torn read ends with bytes of the next conversion. If its lowest byte differs from that conversion's, it was not torn. */
  private isWhole({ counts }: StreamedConversion, timing: Timing, next: StreamedConversion): boolean {
    if (next.skipped > 0) return false;
    const axes = [...this.host.driver.settings.axes].map((axis) => AXES.indexOf(axis as "x"));
    // If three conversions in a row are equal, tearing changes nothing.
    if (axes.every((axis) => counts[axis] === next.counts[axis] && counts[axis] === this.passed?.[axis])) return true;
    return axes.slice(0, timing === "slow" ? 3 : 1).every((axis) => ((counts[axis] ^ next.counts[axis]) & 0xff) !== 0);
  }

  private pass(conversion: StreamedConversion): void {
    conversion.skipped += this.dropped;
    conversion.restarted = this.restarted;
    this.dropped = 0;
    this.impossibleRun = 0;
    this.restarted = false;
    this.passed = conversion.counts;
    this.host.deliver(conversion);
  }

  private dropImpossible({ atMs, skipped }: StreamedConversion, error: Error): void {
    this.dropped += skipped + 1;
    if (this.impossibleRun++ === 0) this.impossibleSinceMs = atMs;
    if (this.impossibleRun >= IMPOSSIBLE_FOR.samples && atMs - this.impossibleSinceMs > IMPOSSIBLE_FOR.ms) throw error;
  }
}
