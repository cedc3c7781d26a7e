import { DAY_MS, round } from "../../numbers";
import { sum } from "../../signal/statistics";

const DAYS_KEPT = 7;
/** A toilet that refills every three minutes makes this many uses in a day. */
const MOST_USES = 500;
/** The refills of one cistern agree to this fraction. */
const ALIKE = 0.2;

/** The extremes of 24 observed hours. Volumes are in turns, so that they outlast a change of unit. */
interface Day {
  observedMs: number;
  turnsPerMinute: number;
  turns: number;
  restMs: number;
}

export interface HistoryMemory {
  restMs: number;
  unrestedMs: number;
  /** The turns of each use since the last rest. */
  uses: number[];
  /** When each of the last of those ended, as `unrestedMs` then, and its seconds. Release a67a43e did not save them. */
  timings?: [endMs: number, seconds: number][];
  days: Day[];
}

export interface TimedUse {
  turns: number;
  seconds: number;
  endMs: number;
}

/** What an owner needs to choose limits. `rest` is the longest one, in seconds, of the day that had least. */
export interface Extremes {
  days: number;
  flow: number;
  volume: number;
  rest: number;
}

const newDay = (): Day => ({ observedMs: 0, turnsPerMinute: 0, turns: 0, restMs: 0 });

/** A meter's recent uses and rests. Time that was not observed is neither. */
export class UseHistory {
  constructor(
    private readonly restForMs: number | undefined,
    readonly memory: HistoryMemory = { restMs: 0, unrestedMs: 0, uses: [], days: [newDay()] },
  ) {}

  /** `counts` is false for time that is not held against the meter, as in a snooze. */
  observe(elapsedMs: number, moved: boolean, turnsPerMinute: number, counts: boolean): void {
    const { memory, today } = this;
    memory.restMs = moved ? 0 : memory.restMs + elapsedMs;
    if (counts) memory.unrestedMs += elapsedMs;
    if (memory.restMs >= (this.restForMs ?? 0)) this.restartTimeWithoutRest();
    today.observedMs += elapsedMs;
    today.restMs = Math.max(today.restMs, memory.restMs);
    today.turnsPerMinute = Math.max(today.turnsPerMinute, turnsPerMinute);
    if (today.observedMs >= DAY_MS) memory.days = [...memory.days.slice(-DAYS_KEPT), newDay()];
  }

  endUse(turns: number, seconds: number): void {
    const { timings = [], unrestedMs } = this.memory;
    this.memory.timings = [...timings.slice(1 - MOST_USES), [Math.round(unrestedMs), seconds]];
    this.memory.uses = [...this.memory.uses.slice(1 - MOST_USES), round(turns, 2)];
    this.today.turns = Math.max(this.today.turns, turns);
  }

  /** The 24 hours begin again. */
  restartTimeWithoutRest(): void {
    this.memory.unrestedMs = 0;
    this.memory.uses.length = 0;
    this.memory.timings = undefined;
  }

  /** The uses since the last rest, the oldest first. */
  get timedUses(): TimedUse[] {
    const { uses, timings = [] } = this.memory;
    return timings.map(([endMs, seconds], index) => ({ turns: uses.at(index - timings.length)!, seconds, endMs }));
  }

  /** The largest group of uses of one size since the last rest, and the turns of all uses. */
  get repeats(): { count: number; turns: number; allTurns: number } {
    const { uses } = this.memory;
    const groups = uses.map((turns) => uses.filter((other) => Math.abs(other - turns) <= ALIKE * turns));
    const [largest = []] = groups.sort((a, b) => b.length - a.length);
    return { count: largest.length, turns: sum(largest) / largest.length || 0, allTurns: sum(uses) };
  }

  extremes(volumePerTurn: number): Extremes {
    const { days } = this.memory;
    const whole = days.length > 1 ? days.slice(0, -1) : days;
    return {
      days: round(sum(days.map(({ observedMs }) => observedMs)) / DAY_MS, 1),
      flow: volumePerTurn * Math.max(...days.map(({ turnsPerMinute }) => turnsPerMinute)),
      volume: volumePerTurn * Math.max(...days.map(({ turns }) => turns)),
      rest: Math.round(Math.min(...whole.map(({ restMs }) => restMs)) / 1000),
    };
  }

  private get today(): Day {
    return this.memory.days[this.memory.days.length - 1];
  }
}
