import type { TimeSource } from "../../instant";
import { sum } from "../../signal/statistics";
import type { MeterSettings } from "../settings";
import { ALLOWED } from "../tuning";
import { type AllowedUse, matches } from "./allowed";
import { addToProfile, type FlowProfile } from "./flow-profile";
import type { Use } from "./rules";

/** A part of a use, or a point in one. It is in turns, so that it outlasts a change of unit. */
export interface Amount {
  turns: number;
  /** In seconds. */
  duration: number;
}

export interface LedgerMemory {
  /** The point up to which the use has been judged against the allowed rows. */
  judged: Amount;
  /** What came before this point counts towards no rule. */
  countsFrom: Amount;
  /** How much has counted from there to the judged point. */
  counted: Amount;
  /** A stretch that is not allowed, and counts only if the next one is not either. */
  held?: Amount;
  /** By row: the seconds that it has matched in this use, and the second of the use at which it last may have. */
  matches: Record<string, { seconds: number; lastSecond: number }>;
  profile: FlowProfile;
  /** Whether the last stretch was allowed, and whether all of them were. */
  isAllowed?: boolean;
  isAllAllowed?: boolean;
  /** The mean of the flow that was not allowed, in turns a minute, until that is seen to have ended. */
  unallowedFlow?: number;
  /** The rows by which the use has been judged so far. */
  rows?: string;
}

const NOTHING: Amount = { turns: 0, duration: 0 };

/** `countsFrom` is all that release a67a43e saved. */
export function newLedger(countsFrom = NOTHING): LedgerMemory {
  return { judged: countsFrom, countsFrom, counted: NOTHING, matches: {}, profile: {} };
}

/** A row keeps its time through a deploy that adds or removes another. */
const keyOf = ({ minFlow, maxFlow, hours }: AllowedUse): string => [minFlow, maxFlow, hours?.from].join();

/**
 * Divides the present use into what the owner has allowed and what counts towards the leak rules. It judges the mean flow
 * of each stretch of some seconds, since the flow at one moment is only an estimate when a use starts or changes.
 */
export class UseLedger {
  private use = NOTHING;
  private readonly rows: string;

  constructor(
    private readonly settings: MeterSettings,
    private readonly clock: TimeSource,
    public memory: LedgerMemory,
  ) {
    this.rows = settings.allowed.map((row) => [keyOf(row), row.duration].join()).join(" ");
    // The owner may have just allowed the very use that is going on.
    if (memory.rows !== this.rows) memory.unallowedFlow = undefined;
  }

  /** What counts of the present use. If there are rows, its last seconds wait to be judged. */
  get counted(): Use {
    const { counted } = this.memory;
    const waiting = this.settings.allowed.length === 0 ? this.unjudgedSinceRestart : NOTHING;
    const volume = (counted.turns + waiting.turns) * this.settings.volumePerTurn;
    return { volume: Number(volume.toPrecision(6)), duration: counted.duration + waiting.duration };
  }

  /** Nothing but allowed flow is going on, which for the rules is the same as stillness. */
  get isAtRest(): boolean {
    return this.memory.isAllowed === true && this.memory.unallowedFlow === undefined;
  }

  /** Whether a row allows this flow, in the meter's unit a minute, at present. */
  allows(flow: number): boolean {
    return this.settings.allowed.some((row) => matches(row, flow, this.clock.wallMs()) && this.hasTimeLeft(row));
  }

  /** Returns whether a stretch has been judged that no row allows. `hasEnded`: this is the use's last figure. */
  update({ volume, duration }: Use, hasEnded: boolean): boolean {
    this.use = { turns: volume / this.settings.volumePerTurn, duration };
    // After a power cut, the use that was saved may have ended unseen.
    if (duration < this.memory.judged.duration - ALLOWED.stretch.seconds) this.memory = newLedger();
    const { judged, isAllowed: wasAllowed } = this.memory;
    const stretch = { turns: this.use.turns - judged.turns, duration: duration - judged.duration };
    const { seconds, turns } = ALLOWED.stretch;
    const isWhole = stretch.duration >= (stretch.turns >= turns ? seconds : ALLOWED.longestStretchSeconds);
    if (!isWhole && !hasEnded) return false;
    // A use's last seconds are too few to tell a flow by, and go with those before them.
    const isAllowed = !isWhole && wasAllowed !== undefined ? wasAllowed : this.judge(stretch);
    // One stretch that spans a start, or a change from one zone of sprinklers to the next, has a mean that no row fits.
    if (!isAllowed && !hasEnded && !this.memory.held && this.mayBeChange(stretch)) {
      Object.assign(this.memory, { held: this.unjudgedSinceRestart, judged: this.use });
      return false;
    }
    this.book(stretch, isAllowed);
    return !isAllowed;
  }

  /** The use so far no longer counts. */
  restartCount(): void {
    Object.assign(this.memory, { countsFrom: this.use, counted: NOTHING, held: undefined });
  }

  clear(): void {
    if (this.use === NOTHING && this.memory.judged === NOTHING && this.memory.countsFrom === NOTHING) return;
    this.use = NOTHING;
    this.memory = newLedger();
  }

  private get unjudgedSinceRestart(): Amount {
    const { judged, countsFrom } = this.memory;
    return {
      turns: this.use.turns - Math.max(judged.turns, countsFrom.turns),
      duration: this.use.duration - Math.max(judged.duration, countsFrom.duration),
    };
  }

  private mayBeChange(stretch: Amount): boolean {
    const flow = flowOf(stretch) * this.settings.volumePerTurn;
    const isAbove = (row: AllowedUse): boolean => row.maxFlow >= flow && matches(row, row.maxFlow, this.clock.wallMs());
    return this.memory.isAllowed !== false && this.settings.allowed.some(isAbove);
  }

  private hasTimeLeft(row: AllowedUse): boolean {
    return this.secondsOf(row) < (row.duration ?? Infinity);
  }

  /** Where a trickle joins one run of the sprinklers to the next, a long break between them still makes them two uses. */
  private secondsOf(row: AllowedUse): number {
    const match = this.memory.matches[keyOf(row)] as LedgerMemory["matches"][string] | undefined;
    const isCurrent = match && this.memory.judged.duration - match.lastSecond < ALLOWED.breakSeconds;
    return isCurrent ? match.seconds : 0;
  }

  /** Every row that matches uses up its time, so that two rows for one flow do not add up. */
  private judge(stretch: Amount): boolean {
    const flow = flowOf(stretch) * this.settings.volumePerTurn;
    const isAllowed = this.allows(flow);
    // A row's flow may be going on beneath a higher one, so only a lower one is a break.
    const times = this.settings.allowed
      .filter(({ minFlow }) => flow >= minFlow)
      .map((row) => {
        const added = matches(row, flow, this.clock.wallMs()) ? stretch.duration : 0;
        return [keyOf(row), { seconds: this.secondsOf(row) + added, lastSecond: this.use.duration }];
      });
    Object.assign(this.memory.matches, Object.fromEntries(times));
    return isAllowed;
  }

  private book(stretch: Amount, isAllowed: boolean): void {
    const { memory } = this;
    const { counted, held = NOTHING } = memory;
    const flow = flowOf(stretch);
    addToProfile(memory.profile, { flow, seconds: stretch.duration, isAllowed, wallMs: this.clock.wallMs() });
    if (!isAllowed) {
      memory.counted = sumOf(counted, held, this.unjudgedSinceRestart);
      memory.unallowedFlow = (counted.turns > 0 ? flowOf(memory.counted) : flow) || 0;
    } else if (flow < ALLOWED.endsBelow * (memory.unallowedFlow ?? Infinity)) {
      // An allowed flow that is far below what has counted cannot be hiding it, so that has ended.
      memory.unallowedFlow = undefined;
      this.restartCount();
    }
    const isAllAllowed = isAllowed && memory.isAllAllowed !== false;
    Object.assign(memory, { judged: this.use, held: undefined, isAllowed, isAllAllowed, rows: this.rows });
  }
}

/** In turns a minute. */
const flowOf = ({ turns, duration }: Amount): number => (60 * turns) / duration;

const sumOf = (...amounts: Amount[]): Amount => ({
  turns: sum(amounts.map(({ turns }) => turns)),
  duration: sum(amounts.map(({ duration }) => duration)),
});
