import { LEAK_REASONS, type LeakReason } from "../../report/types";
import type { FlowProfile, UseShape } from "./flow-profile";
import { shapeOfUse } from "./proposal";
import type { Amount } from "./use-ledger";

const KEPT = 10;

export interface PastLeak extends Amount {
  timestamp: number;
  /** The gravest that it had. */
  reason: LeakReason;
  /** It is missing if the leak was too short or too fast to measure. */
  shape?: UseShape;
  /** Its use is still going on. */
  isOpen?: boolean;
}

/**
 * The last leaks, for the owner to call normal. Each is of a whole use, also of the part after a reset or snooze. The list
 * of recent events would lose a leak within hours, among the ordinary uses.
 */
export class PastLeaks {
  /** The newest first. */
  constructor(public list: PastLeak[] = []) {}

  /** The leak of the use that is going on, if that has been one. */
  get open(): PastLeak | undefined {
    return this.list.find(({ isOpen }) => isOpen);
  }

  add(leak: PastLeak): void {
    const { open } = this;
    if (!open || !leak.isOpen) this.list = [leak, ...this.list].slice(0, KEPT);
    else open.reason = LEAK_REASONS.find((reason) => reason === leak.reason || reason === open.reason)!;
  }

  /** Gives the open leak the figures of its use so far. */
  measure(use: Amount | undefined, profile: FlowProfile): void {
    const { open } = this;
    if (open) Object.assign(open, use, { shape: shapeOfUse(profile, open.reason) ?? open.shape });
  }

  close(): void {
    delete this.open?.isOpen;
  }
}
