import { closeSync, openSync, readSync } from "node:fs";
import { errnoOf } from "../errors";
import { systemCalls } from "./system-calls";

export interface DrdyLine {
  isHigh(): boolean;
  /** The kernel's monotonic time of the last rising edge since the previous call. It never waits. */
  takeEdgeMs(): number | undefined;
  close(): void;
}

// From linux/gpio.h, ABI v2. Its structures have one layout on 32-bit and 64-bit machines.
const GET_CHIP_INFO = 0x8044b401;
const ChipInfo = { BYTES: 68, LABEL: 32, LINES: 64 };
const MOST_CHIPS = 32;
const GET_LINE = 0xc250b407;
const GET_VALUES = 0xc010b40e;
const Request = { BYTES: 592, CONSUMER: 256, FLAGS: 288, LINE_COUNT: 560, FD: 588 };
const Flag = { INPUT: 1 << 2, EDGE_RISING: 1 << 4, PULL_DOWN: 1 << 9 };
const EVENT_BYTES = 48;
const KERNEL_QUEUE_EVENTS = 16;
const POLLIN = 1;

/** A chip's number can change with the kernel, as on the Raspberry Pi 5, while its label stays. */
function findByLabel(label: string): string {
  const labels: string[] = [];
  for (let number = 0; number < MOST_CHIPS; number++) {
    const info = Buffer.alloc(ChipInfo.BYTES);
    try {
      controlChip(`gpiochip${number}`, GET_CHIP_INFO, info);
    } catch (error) {
      if (errnoOf(error) === "ENOENT") continue;
      throw error;
    }
    const [found] = info.toString("latin1", ChipInfo.LABEL, ChipInfo.LINES).split("\0");
    if (found === label) return `gpiochip${number}`;
    labels.push(found);
  }
  throw new Error(`no GPIO chip has that label; there are: ${labels.join(", ") || "none"}`);
}

function controlChip(name: string, request: number, data: Buffer): void {
  const fd = openSync(`/dev/${name}`, "r+");
  try {
    systemCalls().ioctl(fd, request, data);
  } finally {
    closeSync(fd);
  }
}

/** Requests one input line with rising-edge events, on a chip given by name or label. The pull-down keeps an unconnected pin quiet. */
export function openDrdyLine(chipName: string, offset: number): DrdyLine {
  const calls = systemCalls();
  const request = Buffer.alloc(Request.BYTES);
  request.writeUInt32LE(offset, 0);
  request.write("rm3100-drdy", Request.CONSUMER);
  request.writeUInt32LE(Flag.INPUT | Flag.EDGE_RISING | Flag.PULL_DOWN, Request.FLAGS);
  request.writeUInt32LE(1, Request.LINE_COUNT);
  controlChip(/^gpiochip\d+$/.test(chipName) ? chipName : findByLabel(chipName), GET_LINE, request);

  const fd = request.readInt32LE(Request.FD);
  const events = Buffer.alloc(EVENT_BYTES * KERNEL_QUEUE_EVENTS);
  const values = Buffer.alloc(16);
  values[8] = 1;
  const pollEntry = Buffer.alloc(8);
  pollEntry.writeInt32LE(fd, 0);
  pollEntry.writeInt16LE(POLLIN, 4);

  return {
    isHigh() {
      calls.ioctl(fd, GET_VALUES, values);
      return (values[0] & 1) === 1;
    },
    takeEdgeMs() {
      const length = calls.poll(pollEntry) ? readSync(fd, events, 0, events.length, null) : 0;
      return length < EVENT_BYTES ? undefined : Number(events.readBigUInt64LE(length - EVENT_BYTES)) / 1e6;
    },
    close: () => closeSync(fd),
  };
}
