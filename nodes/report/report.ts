import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { ReportFollower } from "../../lib/report/follower";
import { type Offer, sharedReports } from "../../lib/report/register";
import { reportSchema } from "../../lib/report/settings";
import { stoppedReport } from "../../lib/report/types";
import { parseSettings, type Properties } from "../../lib/settings/schema";
import { type PlainBehaviour, registerPlainNode, sourceCheck } from "../common/plain-node";
import { savedState } from "../common/saved-state";
import type { StatusLine } from "../common/status";

const FILLS = { starting: "yellow", ok: "green", fault: "red" } as const;

function reportNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const { source, kind, interval } = parseSettings(reportSchema, properties);
  let order: string[] = [];
  const checkSource = sourceCheck(node, source);
  const find = (): Offer | undefined => (source ? sharedReports.get(source) : sharedReports.firstOf(kind, order));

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
    close: () => follower.close(),
  };
}

export = (RED: NodeAPI): void => registerPlainNode(RED, "rm3100-report", (...parts) => reportNode(RED, ...parts));
