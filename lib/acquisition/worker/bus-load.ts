import { type Device, transportOf } from "../../bus/transports";

const WINDOW_MS = 500;
const WINDOWS = 3;
const FULL_FRACTION = 0.8;

/** Notices a bus that is kept busy nearly all the time, and so cannot keep up. */
export class BusLoad {
  private windowStartMs = 0;
  private busyMs = 0;
  private fullWindows = 0;

  /** Adds a stretch of work. True when it completes a run of full windows. */
  add(fromMs: number, toMs: number): boolean {
    // One transfer that hangs is a fault, and says nothing about the clock speed.
    this.busyMs += Math.min(toMs - fromMs, WINDOW_MS / 4);
    if (toMs - this.windowStartMs < WINDOW_MS) return false;
    this.fullWindows = this.busyMs > FULL_FRACTION * (toMs - this.windowStartMs) ? this.fullWindows + 1 : 0;
    this.windowStartMs = toMs;
    this.busyMs = 0;
    return this.fullWindows >= WINDOWS;
  }
}

export function slowBusWarning(device: Device): string {
  return `The bus is too slow for these settings, so samples may be lost. ${transportOf(device.interface).slowAdvice}`;
}
