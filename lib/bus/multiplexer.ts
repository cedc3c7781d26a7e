import { readdirSync, realpathSync } from "node:fs";
import { join, sep } from "node:path";

const SYSFS_BUSES = "/sys/bus/i2c/devices";

/**
 * The I2C buses that are channels of a multiplexer on this bus, at any depth. Linux leaves the last channel connected,
 * so a chip on one of them may answer on this bus too. In sysfs a channel's folder lies inside that of its parent.
 */
export function busesBehind(parent: number, sysfs = SYSFS_BUSES): number[] {
  try {
    return readdirSync(sysfs)
      .filter((name) => /^i2c-\d+$/.test(name))
      .filter((name) => realpathSync(join(sysfs, name)).includes(`${sep}i2c-${parent}${sep}`))
      .map((name) => Number(name.slice("i2c-".length)));
  } catch {
    // Without sysfs, no multiplexer is known.
    return [];
  }
}
