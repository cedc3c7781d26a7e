import type { Node, NodeAPI, NodeDef } from "node-red";
import type { Properties } from "../../lib/settings/schema";
import { configNodeOf } from "./config-node";
import { onLeftOver } from "./left-over";
import { type NodeKind, Run } from "./run";
import { onFlowsStarted } from "./startup";

export interface SensorNode extends Node {
  answer?(question: Properties): object | undefined;
}

/** Registers a node that uses a sensor. */
export function registerSensorNode(RED: NodeAPI, type: string, kind: NodeKind): void {
  RED.nodes.registerType(type, function (this: SensorNode, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    const properties = definition as NodeDef & Properties;
    let restarting: Promise<void> | undefined;
    let closed = false;

    const restart = (faultSent = false): void => {
      restarting ??= run.close(false).then(() => {
        restarting = undefined;
        if (closed) return;
        run = new Run(RED, this, properties, kind, restart, faultSent);
        run.start();
      });
    };
    let run = new Run(RED, this, properties, kind, restart);

    let isLeftOver = false;
    const stopWatching = onLeftOver(RED, this, (isSo) => {
      isLeftOver = isSo;
      if (isLeftOver) void run.close(true);
    });
    const stopFollowing = onFlowsStarted(RED, () => {
      if (isLeftOver) return;
      // Node-RED can restart a config node without the nodes of a subflow that got it as a property.
      if (!run.isClosed && run.config === configNodeOf(RED, properties.sensor)) run.start();
      else restart();
    });
    this.answer = (question) => run.behaviour.answer?.(question);
    this.on("input", (msg, send, done) => {
      if (isLeftOver) return done();
      const handle = (): Promise<void> => run.input(msg, send);
      (restarting?.then(handle) ?? handle()).then(() => done(), done);
    });
    this.on("close", (removed: boolean, done: () => void) => {
      closed = true;
      stopWatching();
      stopFollowing();
      void (restarting ?? run.close(removed)).then(() => done());
    });
  });
}
