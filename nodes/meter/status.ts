import type { Condition } from "../../lib/meter/condition";
import type { Meter } from "../../lib/meter/meter";
import { type Fill, timeText } from "../common/status";

const CONDITION_STATUSES: Record<Condition, [Fill, string] | undefined> = {
  learning: undefined,
  counting: undefined,
  ignoring: ["yellow", "signal ignored"],
  doubtful: ["yellow", "signal ignored"],
  erratic: ["red", "erratic sensor"],
  "too-fast": ["red", "flow too fast"],
  weak: ["yellow", "signal too weak"],
  misfit: ["yellow", "pattern lost"],
};

/** What a meter's status shows in place of its total, the gravest first. */
export function noticeOf({ counter: { condition }, leaks, register }: Meter): [Fill, string] | undefined {
  if (leaks.reason) return ["red", condition === "too-fast" ? "leak, too fast" : "leak"];
  if (register.isLost) return ["red", "total lost"];
  const snooze: [Fill, string] | undefined =
    leaks.snoozedUntil === undefined ? undefined : ["yellow", `snoozed ${timeText(leaks.snoozedUntil)}`];
  return CONDITION_STATUSES[condition] ?? snooze ?? (leaks.isAway ? ["blue", "away"] : undefined);
}
