import { Rm3100Error } from "../errors";
import type { NodeState } from "../state/node-state";

export interface DialReading {
  volume: number;
  turns: number;
  /** Without one, it is that of the second reading. */
  unit?: string;
}

/** With fewer, half a turn of doubt is over a tenth of the result. */
const FEWEST_TURNS = 5;

/** The volume of one turn, from two readings of the dial, or from 0 and a volume that was drawn. */
export function volumeBetween(first: DialReading, second: DialReading): number {
  const volume = second.volume - first.volume;
  const turns = second.turns - first.turns;
  if (!(volume > 0))
    throw new Rm3100Error("RM3100_SETTINGS", "The volume must be a number, and more than at the start.");
  if (turns < FEWEST_TURNS)
    throw new Rm3100Error("RM3100_SETTINGS", `Only ${turns.toFixed(1)} turns were counted. Use more, then try again.`);
  return Number((volume / turns).toPrecision(5));
}

/** A first reading of the dial, which is saved, since the second may come days later. */
export class Dial {
  first: DialReading | undefined;

  constructor(
    private readonly state: NodeState,
    name: string,
  ) {
    this.first = state.read(name);
    state.track(name, () => this.first);
  }

  start(reading: DialReading): void {
    this.first = reading;
    void this.state.save();
  }
}
