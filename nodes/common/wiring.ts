import type { Node, NodeAPI } from "node-red";

/** These nodes pass every message on unchanged. A subflow's instance does so to the nodes inside it. */
const PASSES_ON = /^(junction|link in|link out|subflow:.*)$/;

/** A running node's wires, by output. Node-RED has already joined those of links and subflows. */
export const wiresOf = (node: Node | null | undefined): string[][] => (node as { wires?: string[][] })?.wires ?? [];

/** The outputs of a node whose every message reaches the target. */
export function outputsWiredTo(RED: NodeAPI, targetId: string, nodeId: string): number[] {
  function reaches(ids: string[], visited: Set<string>): boolean {
    return ids.some((id) => {
      if (id === targetId) return true;
      if (visited.has(id)) return false;
      visited.add(id);
      const next = RED.nodes.getNode(id) as Node | null | undefined;
      return PASSES_ON.test(next?.type ?? "") && reaches(wiresOf(next).flat(), visited);
    });
  }
  return wiresOf(RED.nodes.getNode(nodeId)).flatMap((ids, output) => (reaches(ids, new Set()) ? [output] : []));
}
