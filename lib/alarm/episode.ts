import type { Breach } from "./rules/rule";

/** A run of breaches, from before its raise until it clears. */
export interface Episode {
  sinceMs: number;
  /** The last breach, or the calm sample after it. */
  untilMs: number;
  /** The breach that went furthest. */
  worst: Breach;
}

/** A threshold that is learned moves, so in baseline mode the distance alone counts. */
function excess({ axis, value, limit, side }: Breach): number {
  if (axis === "distance") return value;
  return side === "high" ? value - limit : limit - value;
}

export function extended(episode: Episode | undefined, breaches: Breach[], timeMs: number): Episode {
  let worst = episode?.worst ?? breaches[0];
  for (const breach of breaches) if (excess(breach) > excess(worst)) worst = breach;
  return { sinceMs: episode?.sinceMs ?? timeMs, untilMs: timeMs, worst: { ...worst } };
}

export function shiftedEpisode(episode: Episode | undefined, byMs: number): Episode | undefined {
  return episode && { ...episode, sinceMs: episode.sinceMs + byMs, untilMs: episode.untilMs + byMs };
}

export function durationSeconds({ sinceMs, untilMs }: Episode): number {
  return Math.round(untilMs - sinceMs) / 1000;
}
