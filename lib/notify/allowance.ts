import type { Clock } from "../clock";
import { Instant } from "../instant";
import { DAY_MS } from "../numbers";
import type { NodeState } from "../state/node-state";
import type { Notification } from "./notification";

/** What the public ntfy server takes from one visitor in a day. A higher `dailyLimit` is for a server that takes more. */
const PUBLIC_CAP = 250;
/** That server is then taken to allow as many above the limit as the public one does above the default. */
const ABOVE_LIMIT = 50;
/** Each kind of notification leaves this many of the cap free for graver ones. */
const KEPT_FREE = { news: 30, reminder: 20, warning: 10, urgent: 0 };

const running = new Set<Allowance>();

/** Counts the messages of the last 24 hours. A service limits each visitor, so the nodes that use one server share a count. */
export class Allowance {
  /** The oldest first. */
  private readonly sent: Instant[];

  /** Without a `server`, the count is this node's alone, and only news is limited. */
  constructor(
    private readonly server: string | undefined,
    private readonly dailyLimit: number,
    private readonly clock: Clock,
    state: NodeState,
  ) {
    this.sent = (state.read<number[]>("notify.sent") ?? []).map((wallMs) => Instant.restore(clock, wallMs));
    state.track("notify.sent", () => (this.count() > 0 ? this.sent.map(({ wallMs }) => wallMs) : undefined));
    running.add(this);
  }

  hasRoomFor({ kind, severity }: Notification): boolean {
    const { server, dailyLimit } = this;
    const sharing = [...running].filter((other) => other === this || (server && other.server === server));
    const used = sharing.reduce((sum, each) => sum + each.count(), 0);
    if (severity === "news" && used >= dailyLimit) return false;
    const highestLimit = Math.max(...sharing.map((each) => each.dailyLimit));
    const cap = highestLimit > PUBLIC_CAP ? highestLimit + ABOVE_LIMIT : PUBLIC_CAP;
    return !server || used < cap - KEPT_FREE[kind === "reminder" ? kind : severity];
  }

  note(): void {
    this.sent.push(new Instant(this.clock));
  }

  close(): void {
    running.delete(this);
  }

  private count(): number {
    while (this.sent.length > 0 && this.sent[0].ageMs >= DAY_MS) this.sent.shift();
    return this.sent.length;
  }
}
