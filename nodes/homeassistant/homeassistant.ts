import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { Rm3100Error } from "../../lib/errors";
import { Publisher, type PublisherState } from "../../lib/home-assistant/publisher";
import { homeAssistantSchema } from "../../lib/home-assistant/settings";
import { sharedReports } from "../../lib/report/register";
import { parseSettings, type Properties } from "../../lib/settings/schema";
import { type PlainBehaviour, registerPlainNode, sourceCheck } from "../common/plain-node";
import type { Fill, StatusLine } from "../common/status";
import { BrokerLink } from "./broker";

const { version } = JSON.parse(readFileSync(join(__dirname, "../../../package.json"), "utf8")) as { version: string };

const STATUSES: Record<PublisherState, [Fill, string]> = {
  "no-source": ["red", "source not running"],
  disconnected: ["yellow", "waiting for broker"],
  starting: ["yellow", "waiting for sensor"],
  "no-total": ["blue", "no real total yet"],
  publishing: ["green", "connected"],
};

/** Each broker's devices. Two nodes on one device would overwrite each other's states. */
const devices = new Set<string>();

function homeAssistantNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const { source, ...settings } = parseSettings(homeAssistantSchema, properties);
  const { broker } = properties;
  if (typeof broker !== "string" || broker === "")
    return { deployed: () => status.state("grey", "choose a broker"), close: () => undefined };
  if (!source) throw new Rm3100Error("RM3100_SETTINGS", "source is not chosen. Open the node, and choose one.");

  const link = new BrokerLink(RED, node, broker);
  const publisher = new Publisher({ ...settings, source }, sharedReports, link, systemClock, version, (state) =>
    status.live(() => STATUSES[state]),
  );
  const device = `${broker} ${publisher.deviceId}`;
  if (devices.has(device))
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      "Another node publishes this device. Delete one, or give each its own deviceId.",
    );
  devices.add(device);
  const checkSource = sourceCheck(node, source);

  return {
    deployed() {
      link.connect(publisher.subscriptions, {
        connection: () => publisher.announce(),
        message: (topic, payload, isRetained) => publisher.receive(topic, payload, isRetained),
      });
      publisher.start();
      checkSource();
    },
    close(removed) {
      devices.delete(device);
      publisher.close();
      return link.close(removed);
    },
  };
}

export = (RED: NodeAPI): void =>
  registerPlainNode(RED, "rm3100-homeassistant", (...parts) => homeAssistantNode(RED, ...parts));
