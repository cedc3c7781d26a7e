import { distance, minus, plus, type Vector } from "../signal/vector";
import type { Pattern } from "./pattern/pattern";
import { DRIFT } from "./tuning";

/** Follows slow drift of the background while the meter is idle, so that it does not add up to a turn. */
export class DriftCompensator {
  private watch: { sinceMs: number; field: Vector; furthest: number } | undefined;

  /** `offset` is to be taken off every field. */
  constructor(public offset: Vector = [0, 0, 0]) {}

  /** Takes each filtered field, which has the offset off already. */
  update(monotonicMs: number, field: Vector, pattern: Pattern | undefined): void {
    this.watch ??= { sinceMs: monotonicMs, field, furthest: 0 };
    const { watch } = this;
    watch.furthest = Math.max(watch.furthest, distance(field, watch.field));
    if (monotonicMs - watch.sinceMs < DRIFT.ms) return;
    const narrowSwing = pattern?.kind === "ring" ? pattern.narrowSwing : 0;
    const isDrift = watch.furthest < Math.max(DRIFT.microtesla, DRIFT.ofNarrowSwing * narrowSwing);
    if (isDrift) this.offset = plus(this.offset, minus(field, watch.field));
    this.watch = { sinceMs: monotonicMs, field: isDrift ? watch.field : field, furthest: 0 };
  }

  interrupt(): void {
    this.watch = undefined;
  }
}
