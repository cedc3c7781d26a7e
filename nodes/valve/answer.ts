import type { MeterState } from "../../lib/report/types";
import type { ValveSettings } from "../../lib/valve/settings";
import type { ValveFacts } from "../../lib/valve/text";

/** What a running valve node tells its dialog. */
export interface ValveAnswer extends ValveFacts, Partial<Pick<MeterState, "flowState" | "flow" | "unit">> {
  /** The interface of its meter's sensor. */
  source?: string;
  isMeterFaulty: boolean;
  /** Whether its first output leads anywhere. */
  isWired: boolean;
  /** Those that are in force. */
  settings: ValveSettings;
}
