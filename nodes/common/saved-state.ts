import { join } from "node:path";
import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import type { Rm3100Error } from "../../lib/errors";
import { StateFile } from "../../lib/state/state-file";
import { type NodeState, StateStore } from "../../lib/state/store";

const FILE_NAME = "rm3100-state.json";

/** Joins the store to one Node-RED: its user folder, its flows and its Catch nodes. */
class SavedState {
  /** The nodes through which an error can reach Catch. */
  readonly reporters = new Map<string, (error: Rm3100Error) => void>();
  private readonly store: StateStore;
  private unreported: Rm3100Error | undefined;
  private flowIds: Set<string> | undefined;

  constructor(private readonly RED: NodeAPI) {
    const { userDir, readOnly } = RED.settings as { userDir?: string; readOnly?: boolean };
    const file = userDir && !readOnly ? new StateFile(join(userDir, FILE_NAME)) : undefined;
    this.store = new StateStore(file, systemClock, (error) => {
      this.unreported = error;
      if (this.reporters.size > 0) this.report();
    });
  }

  open(node: Node): NodeState {
    // A node in a subflow has an id of its own making. Its path names the instances and the node that it came from.
    const [, ...path] = (node as { _path?: string })._path?.split("/") ?? [];
    const known = (this.flowIds ??= this.readFlowIds());
    const madeOf = path.filter((id) => known.has(id));
    return this.store.open(node.id, madeOf.length > 0 ? madeOf : [node.id]);
  }

  readonly flowsStarted = (): void => {
    this.flowIds = undefined;
    this.store.prune(this.readFlowIds());
    // The nodes start on this same event.
    if (this.unreported) setImmediate(() => this.report());
  };

  /** Disabled nodes are among them, and so keep their state. */
  private readFlowIds(): Set<string> {
    const ids = new Set<string>();
    this.RED.nodes.eachNode(({ id }) => ids.add(id));
    return ids;
  }

  private report(): void {
    const error = this.unreported;
    this.unreported = undefined;
    if (!error) return;
    const reporters = [...this.reporters];
    const reporter = reporters.find(([id]) => this.store.tracks(id)) ?? reporters.at(0);
    if (reporter) reporter[1](error);
    else this.RED.log.error(String(error));
  }
}

let current: SavedState | undefined;

/** Call it when Node-RED loads the package. */
export function loadSavedState(RED: NodeAPI): void {
  if (current) RED.events.removeListener("flows:started", current.flowsStarted);
  current = new SavedState(RED);
  RED.events.on("flows:started", current.flowsStarted);
}

export function savedState(RED: NodeAPI): SavedState {
  if (!current) loadSavedState(RED);
  return current!;
}
