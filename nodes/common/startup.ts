import type { NodeAPI } from "node-red";

const waiting = new Set<() => void>();

function runWaiting(): void {
  for (const callback of [...waiting]) if (waiting.delete(callback)) callback();
}

/**
 * Calls back when the deploy under way has started every node, so that no message or error is sent to a node that does
 * not exist yet. One listener serves all nodes. The function returned cancels the call.
 */
export function afterFlowsStart(RED: NodeAPI, callback: () => void): () => void {
  RED.events.removeListener("flows:started", runWaiting);
  RED.events.once("flows:started", runWaiting);
  waiting.add(callback);
  return () => {
    waiting.delete(callback);
    if (waiting.size === 0) RED.events.removeListener("flows:started", runWaiting);
  };
}
