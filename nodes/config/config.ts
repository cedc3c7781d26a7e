import type { NodeAPI, NodeDef } from "node-red";
import { asRm3100Error } from "../../lib/errors";
import { Sensor } from "../../lib/sensor/sensor";
import { migrate } from "../../lib/settings/migrations";
import type { ConfigNode, Definition } from "../common/sensor-node";
import { addRoutes } from "./routes";

export = function (RED: NodeAPI): void {
  RED.nodes.registerType("rm3100-config", function (this: ConfigNode, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    try {
      this.sensor = new Sensor(migrate(definition as Definition), {
        name: definition.name,
        onWarning: (text) => this.warn(text),
      });
    } catch (error) {
      // The nodes that use this one report it.
      this.problem = asRm3100Error(error, "RM3100_SETTINGS");
    }
    this.on("close", (done: () => void) => {
      const closed = (): void => done();
      (this.sensor?.close() ?? Promise.resolve()).then(closed, closed);
    });
  });
  addRoutes(RED);
};
