/** Time is passed in, so that logic runs in tests without sleeping. */
export interface Clock {
  /** Monotonic time. It is CLOCK_MONOTONIC on Linux, so processes and GPIO edges all agree on it. */
  nowMs(): number;
  /** Time since 1970, which may step. */
  wallMs(): number;
  /** Calls back once. The function returned cancels the call. */
  after(delayMs: number, callback: () => void): () => void;
  /** Blocks the thread. Never call it inside Node-RED. */
  blockMs(durationMs: number): void;
}

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

export const systemClock: Clock = {
  nowMs() {
    const time = process.hrtime();
    return time[0] * 1e3 + time[1] / 1e6;
  },
  wallMs: () => Date.now(),
  after(delayMs, callback) {
    if (delayMs <= 0) {
      const immediate = setImmediate(callback);
      return () => clearImmediate(immediate);
    }
    const timer = setTimeout(callback, delayMs);
    return () => clearTimeout(timer);
  },
  blockMs(durationMs) {
    Atomics.wait(neverSignalled, 0, 0, durationMs);
  },
};

/** Resolves when the work ends or the time is up, with whether the work ended. */
export function within(clock: Clock, limitMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = clock.after(limitMs, () => resolve(false));
    const ended = (): void => {
      cancel();
      resolve(true);
    };
    work.then(ended, ended);
  });
}

/** A computer without a clock of its own starts on an old date. This package did not exist before 2026. */
export function isClockSet(wallMs: number): boolean {
  return wallMs >= Date.UTC(2026, 0, 1);
}
