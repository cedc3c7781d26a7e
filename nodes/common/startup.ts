import type { NodeAPI } from "node-red";

/** Lets any number of nodes follow one of Node-RED's events, with one listener. The function returned ends the calls. */
function sharedListener(event: string): (RED: NodeAPI, callback: () => void) => () => void {
  const callbacks = new Set<() => void>();

  function runAll(): void {
    for (const callback of [...callbacks]) if (callbacks.has(callback)) callback();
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
