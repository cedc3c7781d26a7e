import { basename } from "node:path";
import type { Node, NodeAPI, NodeDef } from "node-red";
import type { Flows } from "../../lib/state/store";

/** The flows as the state store needs to know them. Disabled nodes are among them. */
export class DeployedFlows implements Flows {
  readonly flowFile: string;
  readonly ownIds: string[] = [];
  private readonly definitions = new Map<string, NodeDef>();

  constructor(RED: NodeAPI) {
    this.flowFile = basename(RED.settings.flowFile ?? "flows.json");
    RED.nodes.eachNode((definition) => {
      this.definitions.set(definition.id, definition);
      if (definition.type.startsWith("rm3100-")) this.ownIds.push(definition.id);
    });
  }

  /** A node that is moved into a subflow keeps its id in the flows, and runs under a new one. So its place counts too. */
  has(madeOf: string[]): boolean {
    return madeOf.every((id, depth) => {
      const definition = this.definitions.get(id);
      if (!definition) return false;
      if (depth === 0) return this.definitions.get(definition.z)?.type !== "subflow";
      return this.definitions.get(madeOf[depth - 1])?.type === `subflow:${definition.z}`;
    });
  }

  /** The ids in the flows that make a running node. Its path names any subflow instances, and the node that it came from. */
  madeOf(node: Node): string[] {
    const [, ...path] = (node as { _path?: string })._path?.split("/") ?? [];
    const known = path.filter((id) => this.definitions.has(id));
    return known.length > 0 ? known : [node.id];
  }
}
