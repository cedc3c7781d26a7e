import type { Answer } from "../../../lib/notify/answer";
import { notifySchema } from "../../../lib/notify/settings";
import { flowNode } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import type { NodeDefinition } from "../../common/editor/red";
import { post } from "../../common/editor/requests";
import { SAVED_PASSWORD } from "../saved-password";
import { addressProblem, partsOf, PUBLIC_SERVER, withNewTopic } from "./address";

const SLIDE_MS = 400;

type NotifyDialog = Dialog<typeof notifySchema.fields>;

function subscriptionSteps({ node }: NotifyDialog, address: string): JQuery[] {
  const problem = addressProblem(address);
  if (problem) return [line(node._(`address.${problem}`), "bad")];
  const { server, topic } = partsOf(address) ?? {};
  if (!server || !topic) return [];
  const publicPart = server.replace(/\/\/.*@/, "//");
  const steps = [line(node._("subscribe.steps")), line(topic, "value")];
  if (publicPart !== PUBLIC_SERVER) steps.push(line(`${node._("subscribe.server")} ${publicPart}`));
  if (/\/\/.*\//.test(publicPart)) steps.push(line(node._("subscribe.folder"), "bad"));
  return steps;
}

function answerLines({ node }: NotifyDialog, { result, text, advice }: Answer): JQuery[] {
  if (result === "delivered") return [line(`${node._("test.delivered")} ${text}`, "good")];
  return [line(`${node._("test.failed")} ${text}`, "bad"), line(advice ?? "")];
}

function prepare(dialog: NotifyDialog): void {
  const { node } = dialog;
  const route = `notify/${encodeURIComponent(node.id)}`;
  const url = dialog.input("url");
  const token = dialog.input("token");
  const typed = (): { url: string; token: string } => ({ url: String(url.val()), token: String(token.val()) });
  /** The values that the answer which is shown, or awaited, is about. */
  let tested = "";
  const show = (...lines: JQuery[]): void => void $("#rm3100-answer").empty().append(lines);
  const showError = (error: Error): void => show(line(error.message, "bad"));

  function sendTest(): void {
    const values = JSON.stringify(typed());
    tested = values;
    show(line(node._("test.sending"), "hint"));
    post<Answer>(node, `${route}/test`, typed()).then(
      (answer) => tested === values && show(...answerLines(dialog, answer)),
      (error: Error) => tested === values && showError(error),
    );
  }

  /** A saved address is not sent to the editor until it is asked for. */
  async function wholeAddress(): Promise<string> {
    if (typed().url !== SAVED_PASSWORD) return typed().url;
    return (await post<{ url: string }>(node, `${route}/address`)).url;
  }

  const fill = (address: string): void => void url.val(address).trigger("change");
  $("#rm3100-reveal").on("click", () => void wholeAddress().then(fill, showError));
  $("#rm3100-invent").on("click", () => void wholeAddress().then(withNewTopic).then(fill, showError));
  $("#rm3100-test").on("click", sendTest);
  url.on("focus", () => typed().url === SAVED_PASSWORD && void url.trigger("select"));
  url.on("keydown", (event) => {
    if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) sendTest();
  });
  dialog.onChange(() => {
    const isHidden = typed().url === SAVED_PASSWORD;
    url.prop({ type: isHidden ? "password" : "text", autocomplete: "off" });
    $("#rm3100-reveal").toggle(isHidden);
    $("#rm3100-subscribe")
      .empty()
      .append(isHidden ? [] : subscriptionSteps(dialog, typed().url));
    if (tested === JSON.stringify(typed())) return;
    tested = "";
    show();
  });
  // Node-RED takes the focus while the dialog slides in.
  const focusing = setTimeout(() => {
    if (url.val() === "" && !dialog.form.has(document.activeElement!).length) url.trigger("focus");
  }, SLIDE_MS);
  dialog.onClose(() => clearTimeout(focusing));
}

export const definition: NodeDefinition = {
  ...flowNode({ schema: notifySchema, prepare }),
  credentials: { url: { type: "password" }, token: { type: "password" } },
  icon: "rm3100-notify.svg",
  outputs: 1,
};
