import { clamp } from "../numbers";

/** However many power cuts one use has, they leave the total within this much of its flow. */
const ERROR_BUDGET_MS = 60_000;
/** The saved count leads by as long as the use has lasted, within these bounds. The longest leaves a margin to the budget. */
const LEAD = { shortestMs: 10_000, longestMs: 55_000, leastTurns: 0.5 };
/**
 * After a cut, the lead is this fraction of the budget that is left, so that the errors of all cuts add up to less than
 * the budget. Such short leads cost writes, so a run has a limited number of them.
 */
const AFTER_CUT = { fractionOfBudget: 0.25, shortestMs: 1000, writes: 200 };
/** Only two short uses within the window get writes of their own. Further ones share a lead. */
const SHORT_USES = { count: 2, windowMs: 300_000, longestMs: 100_000 };
/** After uses that shared a lead, the exact count is saved once the meter has rested for this long. */
const REST_MS = 60_000;

export interface FlowState {
  turns: number;
  flowing: boolean;
  perMinute: number;
  /** When the present or last use began, and when the count last moved. */
  sinceMs: number;
  movedAtMs: number;
}

/**
 * Decides when a meter's count is saved, and how far ahead. No reading may pass the saved count, or a power cut would
 * make the total fall. Saving each reading would wear an SD card, so during flow the saved count leads the true one.
 */
export class WriteAhead {
  /** The count of this run that is saved. */
  limitTurns = 0;
  /** Whether the present use is saved too, so that it would go on after a cut. */
  savesUse = false;
  /** How much of the budget earlier cuts in this use have taken. */
  private spentMs = 0;
  private leadMs = 0;
  private shortLeads = 0;
  private savedUsesAtMs: number[] = [];

  /** How much of the budget would be spent if the power failed now. */
  get spentAtCutMs(): number {
    return this.spentMs + this.leadMs / 2;
  }

  startUse(nowMs: number): void {
    this.savedUsesAtMs = this.savedUsesAtMs.filter((atMs) => atMs > nowMs - SHORT_USES.windowMs);
    this.savesUse = this.savedUsesAtMs.length < SHORT_USES.count;
    if (this.savesUse) this.savedUsesAtMs.push(nowMs);
    this.spentMs = 0;
  }

  resumeUse(spentMs: number): void {
    this.savesUse = true;
    this.spentMs = spentMs;
  }

  isDue(flow: FlowState, nowMs: number): boolean {
    if (flow.turns > this.limitTurns) return true;
    if (flow.flowing) return false;
    return this.savesUse || (flow.turns < this.limitTurns && nowMs - flow.movedAtMs >= REST_MS);
  }

  /** Sets the count that the next write saves. */
  renew(flow: FlowState, nowMs: number): void {
    if (!flow.flowing) {
      this.savesUse = false;
      return this.saveExactly(flow.turns);
    }
    const durationMs = nowMs - flow.sinceMs;
    this.leadMs = this.chooseLeadMs(durationMs);
    this.savesUse ||= durationMs >= SHORT_USES.longestMs;
    this.limitTurns = flow.turns + Math.max((flow.perMinute * this.leadMs) / 60_000, LEAD.leastTurns);
  }

  /** For when counting stops. */
  saveExactly(turns: number): void {
    this.limitTurns = turns;
    this.leadMs = 0;
  }

  private chooseLeadMs(durationMs: number): number {
    if (this.spentMs > 0 && this.shortLeads < AFTER_CUT.writes) {
      this.shortLeads++;
      return Math.max(AFTER_CUT.fractionOfBudget * (ERROR_BUDGET_MS - this.spentMs), AFTER_CUT.shortestMs);
    }
    return this.savesUse ? clamp(durationMs, LEAD.shortestMs, LEAD.longestMs) : LEAD.longestMs;
  }
}
