import type { NodeState } from "../../lib/state/node-state";

interface Claim {
  device: string;
  /** When the node first published it, on the wall clock. */
  sinceMs: number;
}

const claimants = new Set<DeviceClaim>();

/**
 * Two nodes on one device would overwrite each other's states. It belongs to the one that published it first, whatever
 * their order in the flows, so that a copied tab cannot take it from the original.
 */
export class DeviceClaim {
  private claim: Claim | undefined;

  /** `device` names the broker and the device on it. */
  constructor(
    private readonly device: string,
    private readonly state: NodeState,
  ) {
    const saved = state.read<Claim>("homeassistant.claim");
    this.claim = saved?.device === device ? saved : undefined;
    state.track("homeassistant.claim", () => this.claim);
    claimants.add(this);
  }

  /** Call it once every node of a deploy has been made. Returns whether the device is this node's. */
  settle(): boolean {
    const rivals = [...claimants].filter(({ device }) => device === this.device);
    const sinceOf = ({ claim }: DeviceClaim): number => claim?.sinceMs ?? Number.MAX_SAFE_INTEGER;
    if (rivals.sort((a, b) => sinceOf(a) - sinceOf(b))[0] !== this) return false;
    if (!this.claim) void this.state.save();
    this.claim ??= { device: this.device, sinceMs: Date.now() };
    return true;
  }

  withdraw(): void {
    claimants.delete(this);
  }
}
