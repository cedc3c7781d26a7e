import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { Rm3100Error } from "../../lib/errors";
import { ReportFollower } from "../../lib/report/follower";
import { type Offer, sharedReports } from "../../lib/report/register";
import { reportSchema } from "../../lib/report/settings";
import { type Report, stoppedReport } from "../../lib/report/types";
import { parseSettings, type Properties } from "../../lib/settings/schema";
import { commandOf } from "../common/context";
import { type PlainBehaviour, registerPlainNode, sourceCheck } from "../common/plain-node";
import { savedState } from "../common/saved-state";
import type { StatusLine } from "../common/status";

/** What the controls of a dashboard need. Its visitors can send anything, so they cannot set a total or change a setting. */
const COMMANDS = ["away", "snooze", "reset", "close", "open"] as const;

const FILLS = { starting: "yellow", ok: "green", fault: "red" } as const;

function reportNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const { source, kind, purpose, interval } = parseSettings(reportSchema, properties);
  let order: string[] = [];
  const checkSource = sourceCheck(node, source);
  /** Of several valves, it prefers the one on the meter that a report node would choose. */
  function suits(offer: Offer): boolean {
    if (kind === "valve")
      return (offer.report() as Report<"valve">).meterId === sharedReports.firstOf("meter", order)?.id;
    return purpose === "any" || (offer.report() as Report<"alarm">).purpose === purpose;
  }
  const find = (): Offer | undefined =>
    source ? sharedReports.get(source) : sharedReports.firstOf(kind, order, suits);

  const follower = new ReportFollower(sharedReports, systemClock, find, 1000 * interval, {
    due(offer) {
      const payload = offer?.report() ?? stoppedReport(kind, "", "RM3100_SETTINGS", []);
      node.send({ topic: payload.name, payload, timestamp: Date.now() });
      if (offer) status.live(() => [FILLS[payload.health], payload.health]);
      else status.state("grey", source ? "source not running" : `no ${kind} node`);
    },
  });

  return {
    deployed() {
      order = savedState(RED).flows.ownIds;
      checkSource();
      follower.start();
    },
    input(msg) {
      const command = commandOf(msg, COMMANDS);
      const offer = find();
      if (!command) return;
      if (!offer) throw new Rm3100Error("RM3100_SETTINGS", `There is no running ${kind} node to ${command}.`);
      offer.receive({ command, payload: msg.payload, duration: msg.duration, maxFlow: msg.maxFlow });
    },
    close: () => follower.close(),
  };
}

export = (RED: NodeAPI): void => registerPlainNode(RED, "rm3100-report", (...parts) => reportNode(RED, ...parts));
