import { round } from "../numbers";
import type { NodeState } from "../state/node-state";

/** Volumes are in litres. */
interface Mark {
  /** The highest Use that was published, and the meter that it was of. */
  use: number;
  meterId: string;
}

interface Saved extends Mark {
  deviceId: string;
  /** By how much Use is above that meter's own count. */
  offset: number;
}

/**
 * Keeps the published Use from falling, which Home Assistant would book as a new meter. A meter's count goes back with a
 * restored backup or a disk that could not be written, and so would a mark on the same disk. So the broker keeps one too.
 */
export class UseCounter {
  private mark: Saved | undefined;

  constructor(
    private readonly deviceId: string,
    private readonly meterId: string,
    state: NodeState,
  ) {
    const saved = state.read<Saved>("homeassistant.use");
    this.mark = saved?.deviceId === deviceId ? saved : undefined;
    state.track("homeassistant.use", () => this.mark);
  }

  /** What the broker is to keep. */
  get retained(): string | undefined {
    return this.mark && JSON.stringify({ use: this.mark.use, meterId: this.mark.meterId } satisfies Mark);
  }

  /** Takes what the broker has kept. */
  recall(payload: string): void {
    try {
      const { use, meterId } = JSON.parse(payload) as Partial<Mark>;
      if (typeof use !== "number" || typeof meterId !== "string") return;
      this.mark ??= { use, meterId, deviceId: this.deviceId, offset: 0 };
      this.mark.use = Math.max(this.mark.use, use);
    } catch {
      // Someone else's message on this topic is no mark.
    }
  }

  useFor(counted: number): number {
    const { deviceId, meterId, mark = { use: 0, offset: 0, meterId } } = this;
    const shortfall = round(mark.use - counted, 6);
    // Another meter's count says nothing about this device's past, so Use goes on from where it is.
    const offset = mark.meterId === meterId ? Math.max(mark.offset, shortfall) : shortfall;
    this.mark = { use: Math.max(mark.use, round(counted + offset, 6)), offset, meterId, deviceId };
    return this.mark.use;
  }
}
