import { existsSync } from "node:fs";
import { uptime } from "node:os";
import { DateGate } from "../../files/date-gate";
import { DAY_MINUTES } from "../standard/k-scale";
import { type Minute, MINUTE_MS } from "../standard/minute-filter";

/** A computer without a clock of its own starts on the time of its last shutdown, and NTP usually answers by then. */
const BOOT_MINUTES = 10;
const MOST_WAITING_MINUTES = 7 * DAY_MINUTES;

export function minuteGate(write: (minute: Minute) => void, warn: (text: string) => void): DateGate<Minute> {
  return new DateGate({
    capacity: MOST_WAITING_MINUTES,
    timestampOf: ({ index }) => index * MINUTE_MS,
    shifted: (minute, stepMs) => ({ ...minute, index: minute.index + Math.round(stepMs / MINUTE_MS) }),
    write,
    warn,
  });
}

/**
 * How long the first date of a run is doubted. If the log has later minutes, either the clock or those are wrong. The
 * log is trusted for as many minutes as it has of them, so a few with a false date hold up little.
 */
export function minutesOfDoubt(loggedAhead: number): number {
  const unproven = existsSync("/run/systemd/timesync/synchronized") ? 0 : BOOT_MINUTES - uptime() / 60;
  return Math.max(unproven, Math.min(loggedAhead, DAY_MINUTES));
}
