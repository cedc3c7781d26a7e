import { median } from "../numbers";
import { DAY_MINUTES } from "./k-scale";
import type { Minute } from "./minute-filter";

export const COMPONENTS = [0, 1] as const;
/** A median of seven minutes removes what lasts three or fewer, and keeps steps and ramps. */
export const SPIKE_WINDOW = 7;
/** A spike stands out from that median by this many of the usual minute-to-minute changes, taken over half an hour. */
const SPIKE = { changes: 8, lookBack: 30, fewestChanges: 12 };

export interface HorizontalMinute {
  index: number;
  measured: number[];
  /** With spikes and passing cars taken out. The newest minutes may still change. */
  clean: number[];
}

/** The last day of the two horizontal components. */
export class History {
  readonly minutes: HorizontalMinute[] = [];

  constructor(private readonly leastSpikeNanotesla: number) {}

  /** The minutes from this index on. */
  since(index: number): HorizontalMinute[] {
    return this.minutes.slice(this.minutes.findLastIndex((minute) => minute.index < index) + 1);
  }

  /** Moves every minute of one component. */
  shift(component: number, byNanotesla: number): void {
    for (const { measured, clean } of this.minutes) {
      measured[component] += byNanotesla;
      clean[component] += byNanotesla;
    }
  }

  add({ index, nanotesla }: Minute): void {
    const { minutes } = this;
    while (minutes.length > 0 && minutes[minutes.length - 1].index >= index) minutes.pop();
    while (minutes.length > 0 && minutes[0].index <= index - DAY_MINUTES) minutes.shift();
    minutes.push({ index, measured: nanotesla.slice(0, 2), clean: nanotesla.slice(0, 2) });

    // The newest minutes have no later neighbours yet, so a jump counts as a spike until it has lasted.
    const window = minutes.slice(-SPIKE_WINDOW);
    const undecided = minutes.length <= SPIKE_WINDOW ? window : window.slice(SPIKE_WINDOW >> 1);
    const recent = minutes.slice(-SPIKE.lookBack);
    for (const component of COMPONENTS) {
      const middle = median(window.map(({ measured }) => measured[component]));
      const changes = recent
        .slice(1)
        .map(({ measured }, at) => Math.abs(measured[component] - recent[at].measured[component]));
      const usual = changes.length < SPIKE.fewestChanges ? 0 : median(changes);
      const limit = Math.max(this.leastSpikeNanotesla, SPIKE.changes * usual);
      for (const { measured, clean } of undecided) {
        clean[component] = Math.abs(measured[component] - middle) > limit ? middle : measured[component];
      }
    }
  }
}
