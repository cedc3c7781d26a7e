import { existsSync } from "node:fs";
import { uptime } from "node:os";
import { RingBuffer } from "../../signal/ring-buffer";
import { DAY_MINUTES } from "../standard/k-scale";
import { type Minute, MINUTE_MS } from "../standard/minute-filter";

/** This package did not exist before, so an earlier date is a clock that has not been set. */
const EARLIEST_MINUTE = Date.UTC(2026, 0, 1) / MINUTE_MS;
/** A computer without a clock of its own starts on the time of its last shutdown, and NTP usually answers by then. */
const BOOT_MINUTES = 10;
const MOST_WAITING_MINUTES = 7 * DAY_MINUTES;
/** After so long, a clock that is behind the log is taken to be right, and the log wrong. */
const BEHIND_FOR_MINUTES = DAY_MINUTES;

/** How many minutes a freshly booted computer's clock remains unproven. */
export function unprovenMinutes(): number {
  return existsSync("/run/systemd/timesync/synchronized") ? 0 : BOOT_MINUTES - uptime() / 60;
}

/** Keeps minutes out of the log while the computer's date is in doubt, and gives them their true times once it steps. */
export class DateGate {
  readonly waiting = new RingBuffer<Minute>(MOST_WAITING_MINUTES);
  /** "behind": the clock is before the newest logged minute. */
  private clock: "unproven" | "behind" | "trusted" = "unproven";
  private warned = false;

  constructor(
    private readonly unproven: number,
    private readonly write: (minute: Minute) => void,
    private readonly warn: (text: string) => void,
  ) {}

  /** `newestLogged` is the last minute that earlier runs wrote. */
  add(minute: Minute, newestLogged: number): void {
    this.waiting.push(minute);
    if (this.clock === "unproven" && minute.index < newestLogged) this.clock = "behind";
    if (this.waiting.length > BEHIND_FOR_MINUTES) this.clock = "trusted";
    if (this.dateIsFalse && !this.warned) {
      this.warned = true;
      const date = new Date(minute.index * MINUTE_MS).toISOString().slice(0, 16).replace("T", " ");
      const against = this.clock === "behind" ? "the newest logged minute" : "this package was made";
      this.warn(
        `The clock says ${date} UTC, which is before ${against}. Minutes wait to be logged until the clock is set: check NTP.`,
      );
    }
    if (!this.dateIsFalse && (this.clock === "trusted" || this.waiting.length > this.unproven)) {
      this.clock = "trusted";
      this.release();
    }
  }

  clockStepped(stepMs: number): void {
    const minutes = Math.round(stepMs / MINUTE_MS);
    for (const minute of this.waiting.drain()) this.waiting.push({ ...minute, index: minute.index + minutes });
    this.clock = "trusted";
  }

  /** At the end of a run, minutes that are merely unproven are written. */
  release(): void {
    if (!this.dateIsFalse) for (const minute of this.waiting.drain()) this.write(minute);
  }

  private get dateIsFalse(): boolean {
    return this.clock === "behind" || (this.waiting.at(-1)?.index ?? Infinity) < EARLIEST_MINUTE;
  }
}
