import type { InputView } from "../../../lib/input/input";
import { inputSchema } from "../../../lib/input/settings";
import { isEnvReference, type Properties } from "../../../lib/settings/schema";
import { sensorNode, sensorOf } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { line, table } from "../../common/editor/elements";
import type { NodeDefinition } from "../../common/editor/red";
import { ask } from "../../common/editor/requests";

type InputDialog = Dialog<typeof inputSchema.fields>;

const UPDATE_EVERY_MS = 500;

function linesOf({ node }: InputDialog, { lastLine, understanding, topic, rateHz, problem }: InputView): JQuery[] {
  if (lastLine === undefined) return [line(node._("stream.nothing"), "hint")];
  const facts = {
    line: lastLine,
    topic,
    format: understanding && node._(`stream.kinds.${understanding.kind}`),
    columns: understanding?.columns.map(([role, column]) => `${role}: ${column}`).join(", "),
    unit: [...new Set(understanding?.units)].join(", ").replace("uT", "µT"),
    rate: rateHz && `${Number(rateHz.toPrecision(3))} Hz`,
    times: understanding && node._(understanding.timed ? "stream.own" : "stream.even"),
  };
  const rows = Object.entries(facts).flatMap(([name, text]) => (text ? [[node._(`stream.${name}`), text]] : []));
  return problem ? [table(rows), line(problem, "bad")] : [table(rows)];
}

/** Shows what the deployed node last got, and how it read that. */
function showStream(dialog: InputDialog): void {
  const { node } = dialog;
  let timer: number | undefined;
  let open = true;
  async function update(): Promise<void> {
    const lines = await ask<InputView>(node).then(
      (view) => linesOf(dialog, view),
      (error: Error) => [line(error.message, "hint")],
    );
    if (!open) return;
    $("#rm3100-stream")
      .empty()
      .append(needsFlow(dialog.values) ? line(node._("stream.needsFlow"), "bad") : lines);
    timer = window.setTimeout(() => void update(), UPDATE_EVERY_MS);
  }
  void update();
  dialog.onClose(() => {
    open = false;
    clearTimeout(timer);
  });
}

function needsFlow(values: Properties): boolean {
  const name = sensorOf(values)?.interface;
  return sensorOf(values) !== undefined && name !== "flow" && !isEnvReference(name);
}

export const definition: NodeDefinition = {
  ...sensorNode({ schema: inputSchema, prepare: showStream }),
  icon: "rm3100-input.svg",
  outputs: 0,
};
