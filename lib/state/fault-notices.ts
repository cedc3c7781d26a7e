import type { Rm3100Error } from "../errors";
import type { PersistentNotifier } from "./notifier";

/** The subject under which a sensor's faults are announced. */
export const SENSOR_FAULT = "fault";

export interface FaultNotice {
  /** Missing when the fault has ended. */
  error?: Rm3100Error;
  /** It repeats what was sent before a deploy or restart. */
  restored: boolean;
}

/** One kind of fault on a node's fault output. Each is followed by a recovery, whatever restarts lie between them. */
export class FaultNotices {
  /** The fault that the node has at present. */
  error: Rm3100Error | undefined;
  private sentInThisRun = false;

  constructor(
    private readonly notifier: PersistentNotifier,
    private readonly send: (notice: FaultNotice) => void,
    private readonly subject = SENSOR_FAULT,
  ) {}

  /** The node has this fault, or none. Returns whether a notice is sent. */
  update(error: Rm3100Error | undefined): boolean {
    const announced = this.notifier.lastNotified(this.subject);
    const faulty = error !== undefined;
    this.error = error;
    if (announced === faulty && (this.sentInThisRun || !faulty)) return false;
    this.sentInThisRun = true;
    const restored = announced === "unconfirmed" || announced === faulty;
    this.notifier.notify(this.subject, faulty, () => this.send({ error, restored }));
    return true;
  }

  /** Sends a standing fault again, since the recovery from another fault would pass for the end of this one. */
  repeat(): void {
    const { error } = this;
    if (error) this.notifier.inOrder(() => this.send({ error, restored: true }));
  }
}
