import { closeSync, fstatSync, openSync } from "node:fs";
import type { OpenBus } from "../chip/register-bus";
import { Rm3100Error } from "../errors";
import { tryLock } from "../process-lock";
import { type DeviceAdvice, deviceError } from "./device-errors";

/** The same for every path that leads to one device. */
function identityOf(advice: DeviceAdvice): string {
  try {
    const fd = openSync(advice.path, "r");
    const facts = fstatSync(fd);
    closeSync(fd);
    return facts.isCharacterDevice() ? String(facts.rdev) : `${facts.dev}-${facts.ino}`;
  } catch (error) {
    throw deviceError(error, advice);
  }
}

export function heldElsewhere(name: string): Rm3100Error {
  return new Rm3100Error(
    "RM3100_BUSY",
    `${name} is in use by another Node-RED or by rm3100-check. Stop that one, or choose another sensor. This one takes over when it ends.`,
  );
}

/**
 * Keeps other processes of this package off one chip of a device, and returns what frees it. The lock is a name in Linux's
 * abstract socket space. Unlike a lock file it needs no writable folder and cannot go stale, and unlike `flock` it covers
 * one address of a bus.
 */
export function lockChip(advice: DeviceAdvice, address?: number): () => void {
  const part = address === undefined ? "" : ` address 0x${address.toString(16)}`;
  const unlock = tryLock(identityOf(advice) + part);
  if (!unlock) throw heldElsewhere(advice.path + part);
  return unlock;
}

/** Opens a bus under a lock, which lasts until it is closed. */
export function underLock<Bus extends OpenBus>(unlock: () => void, open: () => Bus): Bus {
  try {
    const bus = open();
    const close = (): void => {
      try {
        bus.close();
      } finally {
        unlock();
      }
    };
    return { ...bus, close };
  } catch (error) {
    unlock();
    throw error;
  }
}
