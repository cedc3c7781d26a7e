import { DAY_MS } from "../../numbers";
import type { LeakReason } from "../../report/types";
import type { MeterSettings } from "../settings";

/** A bath's two taps or a filling cistern can pass a limit briefly. In this time a burst of 60 L/min loses 30 L. */
export const HIGH_FLOW_MS = 30_000;

export interface Use {
  volume: number;
  /** In seconds. */
  duration: number;
}

export const NO_USE: Use = { volume: 0, duration: 0 };

/** What the rules judge. All its times are observed ones. */
export interface Measures {
  /** What is not allowed of the present use, since the last reset, snooze or change of away mode. It is 0 at rest. */
  use: Use;
  /** For how long the flow has been over `maxFlow`. */
  highFlowMs: number;
  /** Since the meter last stood still for `restFor`. */
  unrestedMs: number;
  isAway: boolean;
}

type Rule = (seen: Measures, limits: MeterSettings) => boolean;

export const RULES: Record<LeakReason, Rule> = {
  flow: ({ highFlowMs }) => highFlowMs >= HIGH_FLOW_MS,
  // Without a limit, any use of more than a turn is too much.
  away: ({ use, isAway }, { awayVolume, volumePerTurn }) => isAway && use.volume > (awayVolume ?? volumePerTurn),
  volume: ({ use }, { maxVolume = Infinity }) => use.volume > maxVolume,
  duration: ({ use }, { leakAfter = Infinity }) => use.duration >= leakAfter,
  "no-rest": ({ unrestedMs }) => unrestedMs >= DAY_MS,
};
