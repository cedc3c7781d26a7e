import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";

/** The lowest real-time priority, which stays below the kernel's own threads. It needs root or a raised RTPRIO limit. */
const REAL_TIME = ["--reset-on-fork", "--rr", "--pid", "1"];
/** Any user may ask for a short time slice, which Linux 6.12 and later answer with quicker wake-ups. */
const SHORT_SLICE = ["--other", "--sched-runtime", "100000", "--pid", "0"];

/**
 * Asks Linux to wake this process on time. At the highest rates a wait behind Node-RED on one core costs a sample. A
 * refusal is harmless. A single core is never given real time, since a bus driven in software could then starve Node-RED.
 */
export function askForPromptWakeUps(): void {
  const granted = (policy: string[]): boolean =>
    spawnSync("chrt", [...policy, String(process.pid)], { stdio: "ignore", timeout: 1000 }).status === 0;
  if (availableParallelism() < 2 || !granted(REAL_TIME)) granted(SHORT_SLICE);
}
