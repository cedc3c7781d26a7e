import { randomUUID } from "node:crypto";
import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { asRm3100Error, type Rm3100Error } from "../../lib/errors";
import type { Answer } from "../../lib/notify/answer";
import { Messenger, type Outcome, type Service } from "../../lib/notify/messenger";
import { post } from "../../lib/notify/ntfy";
import { notifySchema } from "../../lib/notify/settings";
import { fingerprintOf, topicOf } from "../../lib/notify/topic";
import { sharedReports } from "../../lib/report/register";
import { isEnvReference, parseSettings, type Properties } from "../../lib/settings/schema";
import { type PlainBehaviour, registerPlainNode } from "../common/plain-node";
import { router } from "../common/routes";
import { savedState } from "../common/saved-state";
import { type Fill, type StatusLine, timeText } from "../common/status";
import { outputsWiredTo, wiresOf } from "../common/wiring";
import { SAVED_PASSWORD } from "./saved-password";

type Credentials = Partial<Record<"url" | "token", string>>;

const STATUSES: Partial<Record<Outcome, [Fill, string]>> = {
  "no-destination": ["red", "no address or wire"],
  misdelivered: ["red", "wrong topic"],
  "over-limit": ["yellow", "daily limit reached"],
  "outside-hours": ["grey", "outside the hours"],
};

/** A bad address is a `problem`, but does not stop the node's output. */
function serviceOf({ url, token }: Credentials): { service?: Service; problem?: Rm3100Error } {
  if (!url?.trim()) return {};
  try {
    const topic = topicOf(url, token);
    const service: Service = {
      server: topic.url.origin,
      fingerprint: fingerprintOf(topic),
      post: (notification, id) => post(topic, notification, id),
    };
    return { service };
  } catch (error) {
    return { problem: asRm3100Error(error, "RM3100_SETTINGS") };
  }
}

function notifyNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const settings = parseSettings(notifySchema, properties);
  const { service, problem } = serviceOf(node.credentials ?? {});
  const saved = savedState(RED);
  const state = saved.open(node, undefined);
  let isProblemReported = false;

  function statusFor(outcome: Outcome): [Fill, string] {
    const { dropped, waiting, isFailing } = messenger;
    if (isFailing) return ["red", `not delivered (${waiting})`];
    if (STATUSES[outcome]) return STATUSES[outcome];
    if (waiting > 0) return ["blue", "sending"];
    if (dropped > 0) return ["yellow", `${dropped} dropped`];
    return ["green", `${service ? "delivered" : "sent"} ${timeText(Date.now())}`];
  }

  const messenger: Messenger = new Messenger(
    settings,
    service,
    systemClock,
    {
      reports: sharedReports,
      wiring: (nodeId) => outputsWiredTo(RED, node.id, nodeId),
      hasOutput: () => wiresOf(node).flat().length > 0,
      notification: ({ title, text, priority }) => node.send({ topic: title, payload: text, priority }),
      outcome: (outcome) => (problem ? undefined : status.live(() => statusFor(outcome))),
      problem: (error, { title, text }) => node.error(error, { topic: title, payload: text }),
    },
    state,
  );
  const stopWatching = saved.watch(node.id, {
    report: (error) => node.error(error, {}),
    showUnsaved: (unsaved) => status.showUnsaved(unsaved),
  });
  if (problem) status.state("red", "bad address");
  else status.state(service ? "green" : "grey", service ? "ready" : "no address");

  return {
    deployed() {
      if (problem && !isProblemReported) node.error(problem, {});
      isProblemReported = true;
      messenger.start();
    },
    input: (msg) => messenger.receive(msg),
    async close(removed) {
      stopWatching();
      const closing = messenger.close();
      // A node that was moved must hand its state on before its successor is made.
      if (!removed) await closing;
      await Promise.all([closing, state.close()]);
    },
  };
}

const deployedCredentials = (RED: NodeAPI, id: string): Credentials => RED.nodes.getCredentials(id) ?? {};

/** Sends a test with the dialog's values, which need not be deployed. */
async function sendTest(RED: NodeAPI, body: Properties, id: string): Promise<Answer & { isDelivered: boolean }> {
  const [url, token] = (["url", "token"] as const).map((name) => {
    const value = body[name] === SAVED_PASSWORD ? deployedCredentials(RED, id)[name] : body[name];
    if (isEnvReference(value)) return process.env[value.slice(2, -1)] ?? "";
    return typeof value === "string" ? value : "";
  });
  const test = { title: "Node-RED", text: "This is a test.", kind: "event", severity: "news", priority: 0 } as const;
  const answer = await post(topicOf(url, token), test, randomUUID());
  return { ...answer, isDelivered: answer.result === "delivered" };
}

export = (RED: NodeAPI): void => {
  const credentials = { url: { type: "password" }, token: { type: "password" } };
  registerPlainNode(RED, "rm3100-notify", (...parts) => notifyNode(RED, ...parts), { credentials });
  router(RED)("post", "notify/:id/test", (body, id) => sendTest(RED, body, id));
  // Like every route, this is only for those who may deploy. They need the topic's name to subscribe another phone.
  router(RED)("post", "notify/:id/address", (_, id) => ({ url: deployedCredentials(RED, id).url ?? "" }));
};
