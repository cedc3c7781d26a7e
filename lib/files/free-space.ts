import fs from "node:fs/promises";

/** Recordings leave this much of a disk free, for Node-RED's flows and saved state. A small disk keeps the fraction. */
const FLOOR = { bytes: 100e6, fraction: 0.1 };

/** The bytes that must be freed before this many more may be written to a folder. */
export async function bytesToFree(folder: string, bytes: number): Promise<number> {
  // Some network file systems do not tell, and a full one still fails the write.
  const { bsize = 0, blocks = 0, bavail = 0 } = await fs.statfs(folder).catch(() => ({}) as Record<string, never>);
  if (blocks === 0) return 0;
  return Math.max(0, Math.min(FLOOR.bytes, FLOOR.fraction * blocks * bsize) + bytes - bavail * bsize);
}

export function nearlyFullError(): Error {
  return new Error("the disk is nearly full, and the rest is left for Node-RED's own files");
}
