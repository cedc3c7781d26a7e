import { round } from "../numbers";
import type { NodeState } from "../state/node-state";

interface Mark {
  /** The highest Use that was published, and by how much that was above the meter's own count. */
  use: number;
  offset: number;
  unit: string;
}

/**
 * Keeps the published Use from falling, which Home Assistant would book as a new meter. A meter's count goes back with a
 * restored backup or a disk that could not be written, and so would a mark on the same disk. So the broker keeps one too.
 */
export class UseCounter {
  private mark: Mark | undefined;

  constructor(state: NodeState) {
    this.mark = state.read("homeassistant.use");
    state.track("homeassistant.use", () => this.mark);
  }

  /** What the broker is to keep. */
  get retained(): string | undefined {
    return this.mark && JSON.stringify({ use: this.mark.use, unit: this.mark.unit });
  }

  /** Takes what the broker has kept. */
  recall(payload: string): void {
    try {
      const { use, unit } = JSON.parse(payload) as Partial<Mark>;
      if (typeof use !== "number" || typeof unit !== "string") return;
      if (!this.mark) this.mark = { use, unit, offset: 0 };
      else if (unit === this.mark.unit) this.mark.use = Math.max(this.mark.use, use);
    } catch {
      // Someone else's message on this topic is no mark.
    }
  }

  useFor(counted: number, unit: string): number {
    const mark = this.mark?.unit === unit ? this.mark : { use: 0, offset: 0, unit };
    const offset = Math.max(mark.offset, round(mark.use - counted, 6));
    this.mark = { use: Math.max(mark.use, round(counted + offset, 6)), offset, unit };
    return this.mark.use;
  }
}
