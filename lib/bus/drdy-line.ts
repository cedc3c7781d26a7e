import { closeSync, openSync, readSync } from "node:fs";
import { getSystemErrorName } from "node:util";
import { loadAddon } from "./addon";

export interface DrdyLine {
  isHigh(): boolean;
  /** The kernel's steady time of the last rising edge since the previous call. It never waits. */
  takeEdgeMs(): number | undefined;
  close(): void;
}

interface Koffi {
  load(path: null): { func(declaration: string): (...args: unknown[]) => number };
  errno(): number;
}

// From linux/gpio.h, ABI v2. Its structures have one layout on 32-bit and 64-bit machines.
const GET_LINE = 0xc250b407;
const GET_VALUES = 0xc010b40e;
const Request = { BYTES: 592, CONSUMER: 256, FLAGS: 288, LINE_COUNT: 560, FD: 588 };
const Flag = { INPUT: 1 << 2, EDGE_RISING: 1 << 4, PULL_DOWN: 1 << 9 };
const EVENT_BYTES = 48;
const KERNEL_QUEUE_EVENTS = 16;
const POLLIN = 1;

function bindSystemCalls(): { ioctl(fd: number, request: number, data: Buffer): void; poll(entry: Buffer): boolean } {
  const koffi = loadAddon<Koffi>("koffi");
  // The process's own symbols, so that no C library has to be named.
  const self = koffi.load(null);
  const ioctl = self.func("int ioctl(int, unsigned long, void *)");
  const poll = self.func("int poll(void *, unsigned long, int)");
  return {
    ioctl(fd, request, data) {
      if (ioctl(fd, request, data) < 0) throw new Error(getSystemErrorName(-koffi.errno()));
    },
    poll: (entry) => poll(entry, 1, 0) > 0,
  };
}

let system: ReturnType<typeof bindSystemCalls> | undefined;

/** Requests one input line with rising-edge events. The pull-down keeps an unconnected pin quiet. */
export function openDrdyLine(chipName: string, offset: number): DrdyLine {
  const calls = (system ??= bindSystemCalls());
  const request = Buffer.alloc(Request.BYTES);
  request.writeUInt32LE(offset, 0);
  request.write("rm3100-drdy", Request.CONSUMER);
  request.writeUInt32LE(Flag.INPUT | Flag.EDGE_RISING | Flag.PULL_DOWN, Request.FLAGS);
  request.writeUInt32LE(1, Request.LINE_COUNT);
  const chipFd = openSync(`/dev/${chipName}`, "r+");
  try {
    calls.ioctl(chipFd, GET_LINE, request);
  } finally {
    closeSync(chipFd);
  }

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
