import { join } from "node:path";
import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import type { Rm3100Error } from "../../lib/errors";
import type { Sensor } from "../../lib/sensor/sensor";
import { chipNameOf } from "../../lib/sensor/settings";
import { StateFile } from "../../lib/state/state-file";
import { type OpenOptions, type OpenState, StateStore } from "../../lib/state/store";
import { DeployedFlows } from "./deployed-flows";
import { writableUserDir } from "./paths";

const FILE_NAME = "rm3100-state.json";

/** A running node, as far as the state file concerns it. */
export interface StateWatcher {
  /** Reaches Catch nodes. */
  report(error: Rm3100Error): void;
  showUnsaved(unsaved: boolean): void;
}

/** Joins the store to one Node-RED: its user folder, its flows, its statuses and its Catch nodes. */
class SavedState {
  private readonly watchers = new Map<string, StateWatcher>();
  readonly store: StateStore;
  private unreported: Rm3100Error | undefined;
  /** Reading the flows visits every node, so the nodes that one deploy starts share one reading. */
  private startingFlows: DeployedFlows | undefined;

  constructor(private readonly RED: NodeAPI) {
    const userDir = writableUserDir(RED);
    const file = userDir ? new StateFile(join(userDir, FILE_NAME)) : undefined;
    this.store = new StateStore(file, systemClock, {
      problem: (error) => {
        this.unreported = error;
        if (this.watchers.size > 0) this.report();
      },
      failingChanged: () => this.watchers.forEach((watcher) => watcher.showUnsaved(this.store.failing)),
    });
  }

  get flows(): DeployedFlows {
    return this.startingFlows ?? new DeployedFlows(this.RED);
  }

  open(
    node: Node,
    sensor: Sensor | undefined,
    options: Pick<OpenOptions, "role" | "variant" | "variantIn" | "hasSensor"> = {},
  ): OpenState {
    const { flows } = this;
    const role = sensor ? `${node.type} ${chipNameOf(sensor.settings) ?? sensor.options.id}` : options.role;
    const state = this.store.open(node.id, { ...options, madeOf: flows.madeOf(node), name: node.name, role, flows });
    if (state.takenOverFrom !== undefined) {
      node.warn(
        `This node replaces the deleted or moved node ${state.takenOverFrom}, and goes on from its saved state.`,
      );
    }
    return state;
  }

  tracks(id: string): boolean {
    return this.store.tracks(id);
  }

  /** The function returned ends the watch. */
  watch(id: string, watcher: StateWatcher): () => void {
    this.watchers.set(id, watcher);
    watcher.showUnsaved(this.store.failing);
    return () => this.watchers.delete(id);
  }

  readonly flowsStarting = (): void => {
    this.startingFlows = new DeployedFlows(this.RED);
  };

  readonly flowsStarted = (): void => {
    this.startingFlows = undefined;
    this.store.review(new DeployedFlows(this.RED));
    // The nodes start on this same event.
    if (this.unreported) setImmediate(() => this.report());
  };

  private report(): void {
    const error = this.unreported;
    this.unreported = undefined;
    if (!error) return;
    const watchers = [...this.watchers];
    const chosen = watchers.find(([id]) => this.store.tracks(id)) ?? watchers.at(0);
    if (chosen) chosen[1].report(error);
    else this.RED.log.error(String(error));
  }
}

let current: SavedState | undefined;

/** Call it when Node-RED loads the package. */
export function loadSavedState(RED: NodeAPI): SavedState {
  if (current) {
    RED.events.removeListener("flows:starting", current.flowsStarting);
    RED.events.removeListener("flows:started", current.flowsStarted);
  }
  current = new SavedState(RED);
  RED.events.on("flows:starting", current.flowsStarting);
  RED.events.on("flows:started", current.flowsStarted);
  return current;
}

export function savedState(RED: NodeAPI): SavedState {
  return current ?? loadSavedState(RED);
}
