import { isClockSet } from "../clock";
import { DAY_MS } from "../numbers";

/** How long, and how much of, the state of deleted nodes is kept. The oldest goes first. */
export const RETENTION = { days: 180, bytes: 1024 * 1024, nodes: 1000 };

/** What tells a node from others, and shows that a new one has taken its place. */
export interface NodeIdentity {
  /** The ids in the flows that make this node: any subflow instances, outermost first, and then its own. */
  madeOf: string[];
  /** For showing it to its owner. */
  name?: string;
  /** Its type and its sensor. */
  role?: string;
  /** The settings in which two nodes of one role must agree before they count as the same. */
  variant?: string;
  /** The flow file of the Node-RED that runs it. */
  flowFile?: string;
}

/** What is saved of one node. Release b2fdf43 wrote only `madeOf` and `values`. */
export interface Entry extends NodeIdentity {
  values: Record<string, unknown>;
  /** Names the process that wrote the values, and its count of changes. */
  revision?: string;
  /** When the node was first missing from the flows. */
  absentSinceMs?: number;
  /** Another node has taken the values over, and may have changed them since. */
  replaced?: true;
  /** Values that the node had saved are gone. */
  lost?: true;
}

export type Entries = [id: string, entry: Entry][];

export const hasValues = ({ values }: Entry): boolean => Object.keys(values).length > 0;

/** The one deleted node that this node plainly replaces, if there is one. */
export function findPredecessor(
  node: NodeIdentity,
  absent: Entries,
  variantIn?: (values: Entry["values"]) => string | undefined,
): Entries[number] | undefined {
  const isSameNode = (entry: Entry): boolean => entry.madeOf.at(-1) === node.madeOf.at(-1);
  const matches = (entry: Entry): boolean => {
    if (entry.role === undefined) return isSameNode(entry);
    return (
      entry.role === node.role && (isSameNode(entry) || (entry.variant ?? variantIn?.(entry.values)) === node.variant)
    );
  };
  const candidates = absent.filter(([, entry]) => hasValues(entry) && !entry.replaced && matches(entry));
  const moved = candidates.filter(([, entry]) => isSameNode(entry));
  const [newest, next] = newestFirst(moved.length > 0 ? moved : candidates);
  // Of two that were deleted together, neither is plainly the one.
  return next && next[1].absentSinceMs === newest[1].absentSinceMs ? undefined : newest;
}

/** The changes that the retention limits call for. An entry that is too old or too large stays as a note of its loss. */
export function expire(absent: Entries, nowMs: number): Map<string, Entry | undefined> {
  const changes = new Map<string, Entry | undefined>();
  let bytes = 0;
  for (const [rank, [id, entry]] of newestFirst(absent).entries()) {
    const { absentSinceMs = 0 } = entry;
    bytes += JSON.stringify(entry.values).length;
    const isDated = isClockSet(absentSinceMs);
    const expired = bytes > RETENTION.bytes || (isDated && nowMs - absentSinceMs > RETENTION.days * DAY_MS);
    if (rank >= RETENTION.nodes) changes.set(id, undefined);
    else if (expired && hasValues(entry)) changes.set(id, { ...entry, values: {}, lost: true });
    else if (!isDated) changes.set(id, { ...entry, absentSinceMs: nowMs });
  }
  return changes;
}

function newestFirst(absent: Entries): Entries {
  const since = ([, entry]: Entries[number]): number => entry.absentSinceMs ?? Number.MAX_SAFE_INTEGER;
  return absent.toSorted((a, b) => since(b) - since(a));
}
