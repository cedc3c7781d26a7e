import { type Clock, within } from "../clock";
import { type Entries, type Entry, expire, findPredecessor, type NodeIdentity } from "./entries";
import type { NodeState } from "./node-state";
import { SharedEntries, type StorageEvents } from "./shared-entries";
import type { StateStorage } from "./state-file";

/** What drifts, such as a background, is written this often. */
const ROUTINE_EVERY_MS = 600_000;
const CLOSE_TIMEOUT_MS = 2000;

/** The flows that are deployed. */
export interface Flows {
  flowFile?: string;
  /** The ids of this package's nodes. */
  ownIds: string[];
  /** Whether the flows have the node that these ids make. A disabled node counts. */
  has(madeOf: string[]): boolean;
}

export interface OpenOptions extends Partial<NodeIdentity> {
  /** Without them, the node takes over no other's state. */
  flows?: Flows;
  /** The variant of a node that an earlier release saved without one. */
  variantIn?(this: void, values: Entry["values"]): string | undefined;
  /** Of two Node-REDs that run one node, the one that has the sensor decides what is saved. */
  hasSensor?(this: void): boolean;
}

export interface OpenState extends NodeState {
  /** The id of the deleted node whose values this one has taken over. */
  readonly takenOverFrom: string | undefined;
  /** Whether another Node-RED has saved this node's state since it was opened here. */
  isOutdated(): boolean;
  close(): Promise<void>;
}

interface OpenNode {
  /** The entry as this node last gave it. */
  entry: Entry;
  /** The revision that it started from. */
  basis: string | undefined;
  getters: Map<string, () => unknown>;
  hasSensor(): boolean;
}

/** What survives a restart. Without storage, it survives only deploys. */
export class StateStore {
  private readonly entries: SharedEntries;
  private readonly nodes = new Map<string, OpenNode>();
  /** The storage was lost, and the nodes that this affects are not known yet. */
  private lossPending: boolean;
  private cancelRoutine: (() => void) | undefined;

  constructor(
    storage: StateStorage | undefined,
    private readonly clock: Clock,
    events: StorageEvents,
  ) {
    this.entries = new SharedEntries(storage, clock, events, () =>
      this.nodes.forEach((node, id) => this.collect(id, node)),
    );
    this.lossPending = this.entries.lostAtStart;
  }

  /** State cannot be saved at present. */
  get failing(): boolean {
    return this.entries.failing;
  }

  /** Whether this node has anything to save. */
  tracks(id: string): boolean {
    return Boolean(this.nodes.get(id)?.getters.size);
  }

  open(id: string, options: OpenOptions = {}): OpenState {
    const { entry, takenOverFrom } = this.startingEntry(id, options);
    const { hasSensor = (): boolean => true } = options;
    const node: OpenNode = { entry, basis: this.entries.revisionOf(id), getters: new Map(), hasSensor };
    this.nodes.set(id, node);
    return {
      lost: entry.lost === true,
      takenOverFrom,
      read: <T>(name: string) => structuredClone(node.entry.values[name]) as T | undefined,
      track: (name, current) => {
        node.getters.set(name, current);
        this.cancelRoutine ??= this.clock.after(ROUTINE_EVERY_MS, this.routine);
      },
      save: () => this.entries.save(),
      isOutdated: () => {
        this.entries.refresh();
        return node.getters.size > 0 && this.entries.changedElsewhere(id, node.basis);
      },
      close: () => this.close(id, node),
    };
  }

  /** Call it after each deploy. It dates the entries of nodes that have gone, and drops those beyond the limits. */
  review(flows: Flows): void {
    // Node-RED starts with no flows when it cannot read them.
    if (flows.ownIds.length === 0) return;
    if (this.lossPending) {
      for (const id of flows.ownIds) {
        if (!this.entries.get(id))
          this.entries.annotate(id, { madeOf: [id], flowFile: flows.flowFile, values: {}, lost: true });
      }
      this.lossPending = false;
    }
    const own = this.absentFrom(flows).filter(([, entry]) => entry.flowFile === flows.flowFile);
    for (const [id, entry] of expire(own, this.clock.wallMs())) this.entries.annotate(id, entry);
    void this.entries.save();
  }

  /** The entries of deleted nodes that no other has taken over. */
  unclaimed(flows: Flows): Entries {
    return this.absentFrom(flows).filter(([, entry]) => !entry.replaced);
  }

  /** The owner has given a deleted node's values to another. They are kept, in case that node comes back. */
  claim(id: string): void {
    const entry = this.entries.get(id);
    if (entry) this.entries.annotate(id, { ...entry, replaced: true });
  }

  /** The entry that a node starts with: its own, or that of the deleted node which it replaces. */
  private startingEntry(
    id: string,
    { madeOf = [id], name, role, variant, variantIn, flows }: OpenOptions,
  ): { entry: Entry; takenOverFrom?: string } {
    this.entries.refresh();
    const saved = this.entries.get(id);
    const identity: NodeIdentity = { madeOf, name, role: role ?? saved?.role, variant, flowFile: flows?.flowFile };
    const entry: Entry = { ...identity, values: saved?.values ?? {} };
    if (this.lossPending || saved?.lost) entry.lost = true;
    const inherited = flows && this.inherit(id, identity, flows, variantIn);
    if (inherited) {
      entry.values = inherited.values;
      this.entries.update(id, entry, this.entries.revisionOf(id), false);
      return { entry, takenOverFrom: inherited.from };
    }
    if (saved && !isSameEntry(entry, saved)) this.entries.annotate(id, { ...entry, revision: saved.revision });
    return { entry };
  }

  /** The entries of nodes that are neither running nor in the flows, less those of other flow files. */
  private absentFrom(flows: Flows): Entries {
    return this.entries
      .all()
      .filter(([id, { madeOf }]) => !this.nodes.has(id) && !flows.has(madeOf))
      .filter(([, { flowFile = flows.flowFile }]) => flowFile === flows.flowFile);
  }

  /** The values for a node that takes the place of a deleted one. */
  private inherit(
    id: string,
    identity: NodeIdentity,
    flows: Flows,
    variantIn: OpenOptions["variantIn"],
  ): { from: string; values: Entry["values"] } | undefined {
    const own = this.entries.get(id);
    const ownValues = own && !own.replaced ? own.values : {};
    // A node that has run on this sensor before has its own history.
    if (own && !own.replaced && (own.role ?? identity.role) === identity.role) return undefined;
    const found = findPredecessor(
      identity,
      this.absentFrom(flows).filter(([other]) => other !== id),
      variantIn,
    );
    if (!found) return undefined;
    const [from, predecessor] = found;
    if (Object.keys(predecessor.values).every((name) => name in ownValues)) return undefined;
    this.entries.annotate(from, { ...predecessor, replaced: true });
    return { from, values: { ...predecessor.values, ...ownValues } };
  }

  private async close(id: string, node: OpenNode): Promise<void> {
    if (this.nodes.get(id) !== node) return;
    this.collect(id, node);
    this.nodes.delete(id);
    if (node.getters.size > 0) await within(this.clock, CLOSE_TIMEOUT_MS, this.entries.save());
    if (this.nodes.size > 0) return;
    this.entries.stopRetrying();
    this.cancelRoutine?.();
    this.cancelRoutine = undefined;
  }

  private readonly routine = (): void => {
    this.cancelRoutine = this.clock.after(ROUTINE_EVERY_MS, this.routine);
    void this.entries.save();
  };

  private collect(id: string, node: OpenNode): void {
    const values = { ...node.entry.values };
    for (const [name, current] of node.getters) values[name] = current();
    const json = JSON.stringify(values);
    if (json === JSON.stringify(node.entry.values)) return;
    node.entry = { ...node.entry, values: JSON.parse(json) as Entry["values"] };
    this.entries.update(id, node.entry, node.basis, node.hasSensor());
  }
}

function isSameEntry(a: Entry, b: Entry): boolean {
  const textOf = ({ madeOf, name, role, variant, flowFile, absentSinceMs, replaced }: Entry): string =>
    JSON.stringify([madeOf, name, role, variant, flowFile, absentSinceMs, replaced]);
  return textOf(a) === textOf(b);
}
