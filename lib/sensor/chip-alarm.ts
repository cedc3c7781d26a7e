import type { ChipAlarmPlan } from "../acquisition/protocol";

export type ChipAlarm<User> = ChipAlarmPlan & { holder: User };

/** The chip's one set of alarm registers, as a sensor's users share it. */
export class ChipAlarmSlot<User> {
  claim: ChipAlarm<User> | undefined;
  /** The chip turned out to have no alarm. */
  missing = false;

  constructor(
    private readonly listeners: ReadonlySet<User>,
    private readonly changed: () => void,
  ) {}

  /** The chip may sleep only for a holder that nobody else listens beside. */
  get plan(): ChipAlarmPlan | undefined {
    const { claim } = this;
    return (
      claim && { alarm: claim.alarm, sleepAfterMs: this.listensAlone(claim.holder) ? claim.sleepAfterMs : undefined }
    );
  }

  listensAlone(user: User | undefined): boolean {
    return user !== undefined && this.listeners.size === 1 && this.listeners.has(user);
  }

  set(claim: ChipAlarm<User> | undefined): void {
    this.claim = claim;
    this.changed();
  }

  release(user: User): void {
    if (this.claim?.holder === user) this.set(undefined);
  }
}
