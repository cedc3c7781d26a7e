import type { NodeState } from "../state/node-state";
import { type Level, LEVELS } from "../report/types";
import type { Activity } from "./activity";
import { LatestReference, type Reference, supports } from "./reference";
import type { GeomagSettings } from "./settings";

/** `confirmed` is null without a recent reference. */
export type ConfirmedActivity = Activity & { confirmed: boolean | null };

/** An activity, and the Kp that it was compared with. */
export interface KpComparison {
  activity: ConfirmedActivity;
  kp: number | undefined;
}

/** Compares a station's level with the planetary Kp, and knows which level has been announced as confirmed. */
export class Confirmation {
  private readonly reference = new LatestReference();
  private announced: Level;
  private wasRefuted: boolean;

  /** `k9` is the usual limit at the station's latitude. */
  constructor(
    private readonly settings: GeomagSettings,
    private readonly k9: () => number,
    state: NodeState,
    name: string,
  ) {
    this.announced = state.read<Level>(name) ?? "green";
    state.track(name, () => (this.announced === "green" ? undefined : this.announced));
    this.wasRefuted = state.read<boolean>(`${name}.refuted`) ?? false;
    state.track(`${name}.refuted`, () => this.wasRefuted || undefined);
  }

  offer(reference: Reference, nowMs: number | undefined): void {
    this.reference.offer(reference, nowMs);
  }

  compare(activity: Activity, nowMs: number): KpComparison {
    const { level } = activity;
    const kp = this.reference.kpAt(nowMs);
    const confirmed = kp === undefined ? null : supports(kp, level === "green" ? 0 : this.settings[level], this.k9());
    return { activity: { ...activity, confirmed }, kp };
  }

  /** Whether this level is confirmed, and listeners have not heard so. */
  isNews({ level, confirmed }: ConfirmedActivity): boolean {
    return confirmed === true && LEVELS.indexOf(level) > LEVELS.indexOf(this.announced);
  }

  /** A level stays refuted when the Kp that refuted it has grown too old to compare. */
  isRefuted({ confirmed }: ConfirmedActivity): boolean {
    return confirmed === false || (confirmed === null && this.wasRefuted);
  }

  noteAnnounced({ level, confirmed }: ConfirmedActivity): void {
    this.wasRefuted = confirmed === false && level !== "green";
    if (confirmed || LEVELS.indexOf(level) < LEVELS.indexOf(this.announced)) this.announced = level;
  }
}
