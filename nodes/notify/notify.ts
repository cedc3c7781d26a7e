import { randomUUID } from "node:crypto";
import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { Messenger, type Outcome } from "../../lib/notify/messenger";
import { type Answer, post, topicOf } from "../../lib/notify/ntfy";
import { notifySchema } from "../../lib/notify/settings";
import { sharedReports } from "../../lib/report/register";
import { isEnvReference, parseSettings, type Properties } from "../../lib/settings/schema";
import { type PlainBehaviour, registerPlainNode } from "../common/plain-node";
import { router } from "../common/routes";
import { savedState } from "../common/saved-state";
import { type Fill, type StatusLine, timeText } from "../common/status";

type Credentials = Partial<Record<"url" | "token", string>>;

/** The editor has this in place of a password that is saved. */
const SAVED_PASSWORD = "__PWRD__";

function notifyNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const settings = parseSettings(notifySchema, properties);
  const { url, token } = (node.credentials ?? {}) as Credentials;
  const topic = url?.trim() ? topicOf(url, token) : undefined;
  const saved = savedState(RED);
  const state = saved.open(node, undefined);
  let isFailing = false;

  function statusFor(outcome: Outcome): [Fill, string] {
    const { dropped, outbox } = messenger;
    if (isFailing && outbox?.size) return ["red", `not delivered (${outbox.size})`];
    if (outcome === "limited") return ["yellow", "daily limit reached"];
    if (outcome === "outside-hours") return ["grey", "outside the hours"];
    if (outbox?.size) return ["blue", "sending"];
    if (dropped > 0) return ["yellow", `${dropped} dropped`];
    return ["green", `${outbox ? "delivered" : "sent"} ${timeText(Date.now())}`];
  }

  const messenger: Messenger = new Messenger(
    settings,
    topic,
    systemClock,
    sharedReports,
    {
      notification: ({ title, text, priority }) => node.send({ topic: title, payload: text, priority }),
      outcome(outcome) {
        if (outcome === "failed" || outcome === "delivered") isFailing = outcome === "failed";
        status.live(() => statusFor(outcome));
      },
      problem: (error, { title, text }) => node.error(error, { topic: title, payload: text }),
    },
    state,
  );
  const stopWatching = saved.watch(node.id, {
    report: (error) => node.error(error, {}),
    showUnsaved: (unsaved) => status.showUnsaved(unsaved),
  });
  status.state(topic ? "green" : "grey", topic ? "ready" : "no address");

  return {
    deployed: () => messenger.outbox?.start(),
    input: (msg) => messenger.receive(msg),
    async close() {
      stopWatching();
      await messenger.close();
      await state.close();
    },
  };
}

/** Sends a test with the dialog's values, which need not be deployed. */
function sendTest(RED: NodeAPI, body: Properties, id: string): Promise<Answer> {
  const deployed = (RED.nodes.getCredentials(id) ?? {}) as Credentials;
  const [url, token] = [body.url, body.token === SAVED_PASSWORD ? deployed.token : body.token].map((value) => {
    if (isEnvReference(value)) return process.env[value.slice(2, -1)] ?? "";
    return typeof value === "string" ? value : "";
  });
  const notification = { title: "Node-RED", text: "This is a test.", priority: 0, isUrgent: false } as const;
  return post(topicOf(url, token), notification, randomUUID());
}

export = (RED: NodeAPI): void => {
  const credentials = { url: { type: "text" }, token: { type: "password" } };
  registerPlainNode(RED, "rm3100-notify", (...parts) => notifyNode(RED, ...parts), { credentials });
  router(RED)("post", "notify/:id/test", (body, id) => sendTest(RED, body, id));
};
