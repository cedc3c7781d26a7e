import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { Rm3100Error } from "../../lib/errors";
import { Publisher, type PublisherState } from "../../lib/home-assistant/publisher";
import { deviceIdOf, homeAssistantSchema } from "../../lib/home-assistant/settings";
import { sharedReports } from "../../lib/report/register";
import { parseSettings, type Properties } from "../../lib/settings/schema";
import { type PlainBehaviour, registerPlainNode, sourceCheck } from "../common/plain-node";
import { savedState } from "../common/saved-state";
import { isDeploy, onFlowsStopping } from "../common/startup";
import type { Fill, StatusLine } from "../common/status";
import { BrokerLink } from "./broker";
import { DeviceClaim } from "./device-claims";

const { version } = JSON.parse(readFileSync(join(__dirname, "../../../package.json"), "utf8")) as { version: string };

const STATUSES: Record<PublisherState, [Fill, string]> = {
  "no-source": ["red", "source not running"],
  disconnected: ["yellow", "waiting for broker"],
  starting: ["yellow", "waiting for sensor"],
  "no-use": ["blue", "no real volume yet"],
  publishing: ["green", "connected"],
};

const TAKEN = "Another node publishes this device. Delete one, or give each its own deviceId.";

function homeAssistantNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const { source, ...others } = parseSettings(homeAssistantSchema, properties);
  const { broker } = properties;
  if (typeof broker !== "string" || broker === "")
    return { deployed: () => status.state("grey", "choose a broker"), close: () => undefined };
  if (!source) throw new Rm3100Error("RM3100_SETTINGS", "source is not chosen. Open the node, and choose one.");

  const settings = { ...others, source };
  const link = new BrokerLink(RED, node, broker);
  const state = savedState(RED).open(node, undefined);
  const claim = new DeviceClaim(`${broker} ${deviceIdOf(settings)}`, state);
  const checkSource = sourceCheck(node, source);
  let publisher: Publisher | undefined;
  let isRefused = false;
  let isShuttingDown = false;
  const stopWatching = onFlowsStopping(RED, (event) => {
    isShuttingDown = !isDeploy(event);
  });

  function publish(): void {
    const show = (now: PublisherState): void => status.live(() => STATUSES[now]);
    publisher ??= new Publisher(settings, { reports: sharedReports, link, clock: systemClock, state, version, show });
    link.connect(publisher.subscriptions, {
      connection: () => publisher?.noteConnection(),
      message: (topic, payload, isRetained) => publisher?.receive(topic, payload, isRetained),
    });
    publisher.start();
    checkSource();
    isRefused = false;
  }

  function giveWay(): void {
    publisher?.close(false);
    publisher = undefined;
    void link.close(false);
    status.state("red", "device is taken");
    if (!isRefused) node.error(new Rm3100Error("RM3100_SETTINGS", TAKEN), {});
    isRefused = true;
  }

  return {
    deployed: () => (claim.settle() ? publish() : giveWay()),
    async close(removed, moved) {
      claim.withdraw();
      stopWatching();
      const isGone = removed && !moved;
      publisher?.close(isGone || isShuttingDown);
      await Promise.all([link.close(isGone), state.close()]);
    },
  };
}

export = (RED: NodeAPI): void =>
  registerPlainNode(RED, "rm3100-homeassistant", (...parts) => homeAssistantNode(RED, ...parts));
