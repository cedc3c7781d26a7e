import type { NodeAPI } from "node-red";

const callbacks = new Set<() => void>();

function runAll(): void {
  for (const callback of [...callbacks]) if (callbacks.has(callback)) callback();
}

/**
 * Calls back each time that a deploy has started every node, so that no message or error is sent to a node that does not
 * exist yet. One listener serves all nodes. The function returned ends the calls.
 */
export function onFlowsStarted(RED: NodeAPI, callback: () => void): () => void {
  RED.events.removeListener("flows:started", runAll);
  RED.events.on("flows:started", runAll);
  callbacks.add(callback);
  return () => {
    callbacks.delete(callback);
    if (callbacks.size === 0) RED.events.removeListener("flows:started", runAll);
  };
}
