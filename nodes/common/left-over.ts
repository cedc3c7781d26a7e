import type { Node, NodeAPI } from "node-red";
import { savedState } from "./saved-state";
import { onFlowsStarting } from "./startup";

/**
 * A Modified Nodes deploy leaves a node running that was moved into a subflow. At each deploy this says whether that
 * is so, before the node's successor is made, so that it can hand its state on. The function returned ends the watch.
 */
export function onLeftOver(RED: NodeAPI, node: Node, changed: (isLeftOver: boolean) => void): () => void {
  const { flows } = savedState(RED);
  const madeOf = flows.madeOf(node);
  const wasInFlows = flows.has(madeOf);
  return onFlowsStarting(RED, () => changed(wasInFlows && !savedState(RED).flows.has(madeOf)));
}
