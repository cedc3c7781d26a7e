import { getSystemErrorName } from "node:util";
import { loadAddon } from "./addon";

interface Koffi {
  load(path: null): { func(declaration: string): (...args: unknown[]) => number };
  errno(): number;
}

interface SystemCalls {
  ioctl(fd: number, request: number, data: Buffer): void;
  poll(entry: Buffer): boolean;
  /** Sets the calling thread's `struct sched_attr`. False if that is refused. */
  setScheduling(attributes: Buffer): boolean;
}

/** Most C libraries have no function for it. */
const SCHED_SETATTR: Partial<Record<NodeJS.Architecture, number>> = {
  x64: 314,
  ia32: 351,
  arm: 380,
  arm64: 274,
  riscv64: 274,
};

function bindSystemCalls(): SystemCalls {
  const koffi = loadAddon<Koffi>("koffi");
  // The process's own symbols, so that no C library has to be named.
  const self = koffi.load(null);
  const ioctl = self.func("int ioctl(int, unsigned long, void *)");
  const poll = self.func("int poll(void *, unsigned long, int)");
  const syscall = self.func("long syscall(long, long, void *, long)");
  const setattr = SCHED_SETATTR[process.arch];
  return {
    ioctl(fd, request, data) {
      if (ioctl(fd, request, data) < 0) throw new Error(getSystemErrorName(-koffi.errno()));
    },
    poll: (entry) => poll(entry, 1, 0) > 0,
    setScheduling: (attributes) => setattr !== undefined && Number(syscall(setattr, 0, attributes, 0)) === 0,
  };
}

let bound: SystemCalls | undefined;

/** The Linux calls that Node.js lacks. Throws if koffi does not load. */
export function systemCalls(): SystemCalls {
  bound ??= bindSystemCalls();
  return bound;
}
