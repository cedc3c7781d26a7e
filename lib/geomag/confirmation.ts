import type { NodeState } from "../state/node-state";
import { type Activity, type Level, LEVELS } from "./activity";
import { LatestReference, type Reference, supports } from "./reference";
import type { GeomagSettings } from "./settings";

/** `confirmed` is null without a recent reference. */
export type ConfirmedActivity = Activity & { confirmed: boolean | null };

/** Compares a station's level with the planetary Kp, and knows which level has been announced as confirmed. */
export class Confirmation {
  /** The Kp that `judged` last used. */
  kp: number | undefined;
  private readonly reference = new LatestReference();
  private announced: Level;

  /** `k9` is the usual limit at the station's latitude. */
  constructor(
    private readonly settings: GeomagSettings,
    private readonly k9: () => number,
    state: NodeState,
    name: string,
  ) {
    this.announced = state.read<Level>(name) ?? "green";
    state.track(name, () => (this.announced === "green" ? undefined : this.announced));
  }

  offer(reference: Reference, nowMs: number | undefined): void {
    this.reference.offer(reference, nowMs);
  }

  judged(activity: Activity, nowMs: number): ConfirmedActivity {
    const { level } = activity;
    this.kp = this.reference.kpAt(nowMs);
    const confirmed =
      this.kp === undefined ? null : supports(this.kp, level === "green" ? 0 : this.settings[level], this.k9());
    return { ...activity, confirmed };
  }

  /** Whether this level is confirmed, and listeners have not heard so. */
  isNews({ level, confirmed }: ConfirmedActivity): boolean {
    return confirmed === true && LEVELS.indexOf(level) > LEVELS.indexOf(this.announced);
  }

  noteAnnounced({ level, confirmed }: ConfirmedActivity): void {
    if (confirmed || LEVELS.indexOf(level) < LEVELS.indexOf(this.announced)) this.announced = level;
  }
}
