export const DAY_MS = 86_400_000;
export const RADIANS_PER_DEGREE = Math.PI / 180;

export function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}

export function round(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  return Math.round(value * scale) / scale + 0;
}

/** A repeatable source of numbers in (0, 1): a 32-bit xorshift. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x9e3779b1) || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export function hex(byte: number): string {
  return `0x${byte.toString(16).padStart(2, "0")}`;
}

/** Such as "4.2 s", "12 min" or "3.5 h". */
export function durationText(seconds: number): string {
  if (seconds < 120) return `${round(seconds, seconds < 20 ? 1 : 0)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${round(seconds / 3600, 1)} h` : `${round(seconds / 86_400, 1)} days`;
}
