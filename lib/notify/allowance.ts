import type { Clock } from "../clock";
import { DAY_MS } from "../numbers";
import type { NodeState } from "../state/node-state";

const running = new Set<Allowance>();

/** Counts the messages of the last 24 hours. A service limits each visitor, so the nodes that use one server share a count. */
export class Allowance {
  private sentAtMs: number[];

  /** Without a `server`, the count is this node's alone. */
  constructor(
    private readonly server: string | undefined,
    private readonly clock: Clock,
    state: NodeState,
  ) {
    this.sentAtMs = state.read("notify.sent") ?? [];
    state.track("notify.sent", () => (this.recent().length > 0 ? this.sentAtMs : undefined));
    running.add(this);
  }

  get used(): number {
    const sharing = [...running].filter((other) => other === this || (this.server && other.server === this.server));
    return sharing.reduce((sum, each) => sum + each.recent().length, 0);
  }

  note(): void {
    this.recent().push(this.clock.wallMs());
  }

  close(): void {
    running.delete(this);
  }

  private recent(): number[] {
    this.sentAtMs = this.sentAtMs.filter((atMs) => Math.abs(this.clock.wallMs() - atMs) < DAY_MS);
    return this.sentAtMs;
  }
}
