import type { Answer } from "../../../lib/notify/ntfy";
import { notifySchema } from "../../../lib/notify/settings";
import { flowNode } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import type { NodeDefinition } from "../../common/editor/red";
import { post } from "../../common/editor/requests";

const PUBLIC_SERVER = "https://ntfy.sh/";
/** 32 characters that cannot be mistaken for each other on a phone. Twenty of them are 100 bits. */
const TOPIC = { alphabet: "abcdefghijkmnpqrstuvwxyz23456789", length: 20 };

const SLIDE_MS = 400;

function randomTopic(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(TOPIC.length));
  return [...bytes].map((byte) => TOPIC.alphabet[byte % TOPIC.alphabet.length]).join("");
}

function prepare(dialog: Dialog<typeof notifySchema.fields>): void {
  const { node } = dialog;
  const url = dialog.input("url");
  const show = (outcome: JQuery): void => void $("#rm3100-answer").empty().append(outcome);

  function sendTest(): void {
    show(line(node._("test.sending"), "hint"));
    const body = { url: url.val(), token: dialog.input("token").val() };
    post<Answer>(node, `notify/${encodeURIComponent(node.id)}/test`, body).then(
      ({ isDelivered, text }) =>
        show(line(`${node._(isDelivered ? "test.delivered" : "test.failed")} ${text}`, isDelivered ? "good" : "bad")),
      (error: Error) => show(line(error.message, "bad")),
    );
  }

  $("#rm3100-invent").on("click", () => {
    const server = /^https?:\/\/.+\//.exec(String(url.val()))?.[0] ?? PUBLIC_SERVER;
    url.val(server + randomTopic()).trigger("change");
  });
  $("#rm3100-test").on("click", sendTest);
  url.on("keydown", (event) => {
    if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) sendTest();
  });
  dialog.onChange(() => {
    const [, server, topic] = /^(https?:\/\/.+)\/([\w-]+)/.exec(String(url.val())) ?? [];
    const steps = topic ? [line(node._("subscribe.steps")), line(topic, "value")] : [];
    if (topic && `${server}/` !== PUBLIC_SERVER) steps.push(line(`${node._("subscribe.server")} ${server}`));
    $("#rm3100-subscribe").empty().append(steps);
  });
  // Node-RED takes the focus while the dialog slides in.
  const focusing = setTimeout(() => {
    if (url.val() === "" && !dialog.form.has(document.activeElement!).length) url.trigger("focus");
  }, SLIDE_MS);
  dialog.onClose(() => clearTimeout(focusing));
}

export const definition: NodeDefinition = {
  ...flowNode({ schema: notifySchema, prepare }),
  credentials: { url: { type: "text" }, token: { type: "password" } },
  icon: "rm3100-notify.svg",
  outputs: 1,
};
