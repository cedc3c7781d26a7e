import type { NodeAPI, NodeDef } from "node-red";
import { KeptCalibration } from "../../lib/calibration/kept";
import { asRm3100Error } from "../../lib/errors";
import { Sensor } from "../../lib/sensor/sensor";
import { migrate } from "../../lib/settings/migrations";
import type { Properties } from "../../lib/settings/schema";
import type { OpenState } from "../../lib/state/store";
import type { ConfigNode } from "../common/config-node";
import { withFullPath } from "../common/paths";
import { loadSavedState, savedState } from "../common/saved-state";
import { addRoutes } from "./routes";

/** Only a slow sender's gap is worth a write. It keeps the next start from being taken for silence. */
function keepSenderMemory(sensor: Sensor, state: OpenState): void {
  sensor.senderMemory = state.read("sender") ?? {};
  state.track("sender", () => {
    const seconds = Math.round((sensor.senderMemory.usualGapMs ?? 0) / 1000);
    return seconds > 0 ? { usualGapMs: 1000 * seconds } : undefined;
  });
}

export = function (RED: NodeAPI): void {
  loadSavedState(RED);
  RED.nodes.registerType("rm3100-config", function (this: ConfigNode, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    let state: OpenState | undefined;
    try {
      this.sensor = new Sensor(withFullPath(RED, migrate(definition as NodeDef & Properties), "replayFile"), {
        id: this.id,
        name: definition.name,
        onWarning: (text) => this.warn(text),
      });
      state = savedState(RED).open(this, this.sensor);
      this.kept = new KeptCalibration(this.sensor, state);
      if (this.sensor.settings.interface === "flow") keepSenderMemory(this.sensor, state);
    } catch (error) {
      // The nodes that use this one report it.
      this.problem = asRm3100Error(error, "RM3100_SETTINGS");
    }
    this.on("close", (done: () => void) => {
      void Promise.allSettled([this.sensor?.close(), state?.close()]).then(() => done());
    });
  });
  addRoutes(RED);
};
