import { realpathSync } from "node:fs";

const holds = new Set<{ path: string }>();

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Marks a file as being read in this process, until the function returned is called. */
export function holdFile(path: string): () => void {
  const hold = { path };
  holds.add(hold);
  return () => void holds.delete(hold);
}

export function isHeld(path: string): boolean {
  return [...holds].some((hold) => realPathOf(hold.path) === realPathOf(path));
}
