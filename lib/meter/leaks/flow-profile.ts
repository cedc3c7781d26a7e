import { sum } from "../../signal/statistics";

/** Each bin's flow is this many times the last one's. */
const BIN_RATIO = 1.04;

/** The time that one use has spent at one flow. */
interface Bin {
  seconds: number;
  /** The part that no row allowed. */
  unallowedSeconds: number;
  /** On the wall clock. */
  firstMs: number;
  lastMs: number;
}

/** A use's bins, by their number. */
export type FlowProfile = Record<string, Bin>;

/** What a use was like. Flows are in turns a minute. */
export interface UseShape {
  lowFlow: number;
  highFlow: number;
  /** For how long it flowed at about those flows. */
  seconds: number;
  /** When it did so, on the wall clock. It is missing for something that runs all day. */
  span?: [firstMs: number, lastMs: number];
}

export function addToProfile(
  profile: FlowProfile,
  { flow, seconds, isAllowed, wallMs }: { flow: number; seconds: number; isAllowed: boolean; wallMs: number },
): void {
  if (!(flow > 0 && Number.isFinite(flow))) return;
  const number = Math.round(Math.log(flow) / Math.log(BIN_RATIO));
  const bin = profile[number] ?? { seconds: 0, unallowedSeconds: 0, firstMs: wallMs - 1000 * seconds, lastMs: 0 };
  profile[number] = bin;
  bin.seconds += seconds;
  bin.unallowedSeconds += isAllowed ? 0 : seconds;
  bin.lastMs = wallMs;
}

/**
 * The flows between two quantiles of the part that was not allowed, weighted by volume or by time. `margins` widen that
 * range for the length, so that it covers all that a row made from it will match.
 */
export function shapeOf(
  profile: FlowProfile,
  { weight, quantiles }: { weight: "volume" | "time"; quantiles: number[] },
  margins: { below: number; above: number },
): UseShape | undefined {
  const bins = Object.entries(profile)
    .map(([number, bin]) => ({ ...bin, flow: BIN_RATIO ** Number(number) }))
    .sort((a, b) => a.flow - b.flow);
  const weights = bins.map(({ unallowedSeconds, flow }) => unallowedSeconds * (weight === "volume" ? flow : 1));
  const total = sum(weights);
  if (total === 0) return undefined;
  const [lowFlow, highFlow] = quantiles.map(
    (quantile) => bins.find((_, index) => sum(weights.slice(0, index + 1)) >= quantile * total)!.flow,
  );
  const matched = bins.filter(({ flow }) => flow >= margins.below * lowFlow && flow <= margins.above * highFlow);
  return {
    lowFlow,
    highFlow,
    seconds: sum(matched.map(({ seconds }) => seconds)),
    span: [Math.min(...matched.map(({ firstMs }) => firstMs)), Math.max(...matched.map(({ lastMs }) => lastMs))],
  };
}
