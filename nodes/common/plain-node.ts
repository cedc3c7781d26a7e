import type { Node, NodeAPI, NodeDef } from "node-red";
import { asRm3100Error, Rm3100Error } from "../../lib/errors";
import { sharedReports } from "../../lib/report/register";
import type { ReportKind } from "../../lib/report/types";
import { migrate } from "../../lib/settings/migrations";
import type { Properties } from "../../lib/settings/schema";
import type { Message } from "./context";
import { onLeftOver } from "./left-over";
import type { SensorNode } from "./sensor-node";
import { onFlowsStarted } from "./startup";
import { StatusLine } from "./status";

/** What a node without a sensor does while it runs. */
export interface PlainBehaviour {
  /** After each deploy that the node lives through, once all nodes exist. */
  deployed(): void;
  input?(msg: Message): void;
  /** Answers a question from the node's dialog. */
  answer?(question: Properties): object;
  /** A node that was `moved` into a subflow is removed too, but its successor follows in the same deploy. */
  close(removed: boolean, moved: boolean): Promise<void> | void;
}

type Build = (node: Node, properties: Properties, status: StatusLine) => PlainBehaviour;

/** Shows why a node cannot run, and refuses its input. */
export function refusing(node: Node, status: StatusLine, error: Rm3100Error): PlainBehaviour {
  let isReported = false;
  return {
    deployed() {
      status.fault(error);
      if (!isReported) node.error(error, {});
      isReported = true;
    },
    input() {
      throw error;
    },
    close: () => undefined,
  };
}

/** Gives a function for after each deploy, which reports once that the chosen source has gone. */
export function sourceCheck(node: Node, source: string | undefined, kind?: ReportKind): () => void {
  let wasMissing = false;
  return () => {
    const offer = sharedReports.get(source);
    const isMissing = source !== undefined && (!offer || offer.kind !== (kind ?? offer.kind));
    const text = `source is not a running ${kind ?? "node"}. Open this node, and choose one.`;
    if (isMissing && !wasMissing) node.error(new Rm3100Error("RM3100_SETTINGS", text), {});
    wasMissing = isMissing;
  };
}

/** Registers a node that has no sensor. One that cannot be built shows why, and refuses its input. */
export function registerPlainNode(RED: NodeAPI, type: string, build: Build, options?: object): void {
  function construct(this: SensorNode, definition: NodeDef): void {
    RED.nodes.createNode(this, definition);
    const status = new StatusLine(this);
    const make = (): PlainBehaviour => {
      try {
        return build(this, migrate(definition as NodeDef & Properties), status);
      } catch (error) {
        return refusing(this, status, asRm3100Error(error, "RM3100_SETTINGS"));
      }
    };
    let behaviour: PlainBehaviour | undefined = make();
    let starting: NodeJS.Immediate | undefined;
    const stop = (removed: boolean, moved = false): Promise<unknown> => {
      const stopped = behaviour?.close(removed, moved);
      behaviour = undefined;
      clearImmediate(starting);
      status.close();
      return Promise.allSettled([stopped]);
    };
    const stopWatching = onLeftOver(RED, this, (isLeftOver) => {
      if (isLeftOver) void stop(true, true);
      else behaviour ??= make();
    });
    // The detectors start on the same event, and may come after this node.
    const stopFollowing = onFlowsStarted(RED, () => {
      starting = setImmediate(() => behaviour?.deployed());
    });
    this.answer = (question) => behaviour?.answer?.(question);
    this.on("input", (msg, _send, done) => {
      try {
        behaviour?.input?.(msg);
        done();
      } catch (error) {
        done(asRm3100Error(error, "RM3100_SETTINGS"));
      }
    });
    this.on("close", (removed: boolean, done: () => void) => {
      stopFollowing();
      stopWatching();
      void stop(removed).then(() => done());
    });
  }
  RED.nodes.registerType(type, construct, options);
}
