import type { NodeAPI } from "node-red";

type Callback = (facts: unknown) => void;

/** Lets any number of nodes follow one of Node-RED's events, with one listener. The function returned ends the calls. */
function sharedListener(event: string): (RED: NodeAPI, callback: Callback) => () => void {
  const callbacks = new Set<Callback>();

  function runAll(facts: unknown): void {
    for (const callback of [...callbacks]) if (callbacks.has(callback)) callback(facts);
  }

  return (RED, callback) => {
    RED.events.removeListener(event, runAll);
    RED.events.on(event, runAll);
    callbacks.add(callback);
    return () => {
      callbacks.delete(callback);
      if (callbacks.size === 0) RED.events.removeListener(event, runAll);
    };
  };
}

/** A deploy has stopped the old nodes, and is about to make the new ones. */
export const onFlowsStarting = sharedListener("flows:starting");

/** A deploy has started every node, so no message or error can be sent to a node that does not exist yet. */
export const onFlowsStarted = sharedListener("flows:started");

/** Nodes are about to be stopped, by a deploy or for good. */
export const onFlowsStopping = sharedListener("flows:stopping");

/** Node-RED does not say why it stops the flows. But only for a deploy has it compared them with new ones. */
export function isDeploy(stopping: unknown): boolean {
  return "globalConfigChanged" in Object((stopping as { diff?: object } | undefined)?.diff);
}
