import type { Rm3100Error } from "../errors";
import type { Announcer } from "./announcer";

export interface FaultNotice {
  /** Missing when the sensor has recovered. */
  error?: Rm3100Error;
  /** It repeats what was sent before a deploy or restart. */
  restored: boolean;
}

/** A node's output for sensor faults. Each fault is followed by a recovery, whatever restarts lie between them. */
export class FaultNotices {
  private spoke = false;

  constructor(
    private readonly announcer: Announcer,
    private readonly send: (notice: FaultNotice) => void,
  ) {}

  /** The node has this fault, or none. */
  update(error: Rm3100Error | undefined): void {
    const [told, faulty] = [this.announcer.lastTold("fault"), error !== undefined];
    if (told === faulty && (this.spoke || !faulty)) return;
    this.spoke = true;
    const restored = told === null || told === faulty;
    this.announcer.announce("fault", faulty, () => this.send({ error, restored }));
  }
}
