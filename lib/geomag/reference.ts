import { quote, Rm3100Error } from "../errors";
import { timestampOf } from "../recording/text/dates";
import { toNumber } from "../settings/fields";
import { rangeAtK } from "./standard/k-scale";

/** Kp is given for blocks of three hours. The further quarter of an hour is a chosen margin, for the next one to arrive. */
const RECENT_MS = 3.25 * 3_600_000;

/** A planetary Kp, from outside. Without a time it is for now. */
export interface Reference {
  kp: number;
  timestamp: number | undefined;
}

export function parseReference(payload: unknown): Reference {
  const { kp: given, timestamp: time } = Object(payload) as Record<string, unknown>;
  const kp = toNumber(given);
  if (!(kp >= 0 && kp <= 9))
    throw new Rm3100Error("RM3100_SETTINGS", `msg.payload.kp must be a number from 0 to 9, not ${quote(given)}.`);
  if (time === undefined || time === null) return { kp, timestamp: undefined };
  const timestamp = timestampOf(time);
  if (Number.isFinite(timestamp)) return { kp, timestamp };
  throw new Rm3100Error(
    "RM3100_SETTINGS",
    `msg.payload.timestamp must be ms since 1970 or an ISO date, not ${quote(time)}.`,
  );
}

/**
 * Whether a Kp can account for an activity in nT, at a site whose K9 limit is this. A site's own K is often one above
 * Kp, so that is allowed for.
 */
export function supports(kp: number, nanotesla: number, k9: number): boolean {
  const k = Math.round(kp) + 1;
  return k > 9 || rangeAtK(k, k9) >= nanotesla;
}

/** The newest reference, for as long as it is recent. */
export class LatestReference {
  private latest: Reference | undefined;

  /** `nowMs` is the time of the sensor's data, once there is any. */
  offer(reference: Reference, nowMs: number | undefined): void {
    const { kp, timestamp = nowMs } = reference;
    if (timestamp !== undefined && nowMs !== undefined) {
      const isOlder = this.kpAt(nowMs) !== undefined && timestamp < this.latest!.timestamp!;
      if (isOlder || Math.abs(timestamp - nowMs) > RECENT_MS) return;
    }
    this.latest = { kp, timestamp };
  }

  kpAt(nowMs: number): number | undefined {
    const { latest } = this;
    if (!latest) return undefined;
    latest.timestamp ??= nowMs;
    return Math.abs(nowMs - latest.timestamp) <= RECENT_MS ? latest.kp : undefined;
  }
}
