import { spawnSync } from "node:child_process";
import { availableParallelism, getPriority } from "node:os";
import { systemCalls } from "../../bus/system-calls";

// From linux/sched/types.h.
const Attributes = { BYTES: 48, POLICY: 4, FLAGS: 8, NICE: 16, PRIORITY: 20, RUNTIME_NS: 24 };
const ROUND_ROBIN = 2;
const RESET_ON_FORK = 1;

function attributes(values: Partial<Record<keyof typeof Attributes, number>>): Buffer {
  const bytes = Buffer.alloc(Attributes.BYTES);
  bytes.writeUInt32LE(Attributes.BYTES, 0);
  for (const [name, value] of Object.entries(values))
    bytes.writeInt32LE(value, Attributes[name as keyof typeof Attributes]);
  return bytes;
}

/**
 * Asks Linux to wake this process on time. At the highest rates a wait behind Node-RED on one core costs a sample. A
 * refusal is harmless. A single core is never given real time, since a bus driven in software could then starve Node-RED.
 * Without real time it asks for a short time slice, which helps from Linux 6.12 on.
 */
export function askForPromptWakeUps(): void {
  if (process.platform !== "linux") return;
  const mayBeRealTime = availableParallelism() > 1;
  try {
    const system = systemCalls();
    // The lowest real-time priority stays below the kernel's own threads. It needs root or a raised RTPRIO limit.
    if (mayBeRealTime && system.setScheduling(attributes({ POLICY: ROUND_ROBIN, FLAGS: RESET_ON_FORK, PRIORITY: 1 })))
      return;
    // Any user may ask for a short time slice, which Linux 6.12 and later answer with quicker wake-ups.
    system.setScheduling(attributes({ RUNTIME_NS: 100_000, NICE: getPriority() }));
  } catch {
    // Without koffi, chrt can still ask for real time. Only util-linux 2.41 and later could ask for the slice.
    const request = ["--reset-on-fork", "--rr", "--pid", "1", String(process.pid)];
    if (mayBeRealTime) spawnSync("chrt", request, { stdio: "ignore", timeout: 1000 });
  }
}
