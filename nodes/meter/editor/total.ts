import { toNumber } from "../../../lib/settings/fields";
import { line, smallButton } from "../../common/editor/elements";
import { ask } from "../../common/editor/requests";
import type { MeterDialog } from "./meter-dialog";

interface Answer {
  total: number;
  unit?: string;
}

/** Shows the deployed node's total, and sets it. A lower one must be confirmed. */
export function addTotal({ node }: MeterDialog): void {
  const panel = $("#rm3100-total-note");
  const show = (...content: JQuery[]): void => void panel.empty().append(content);
  const totalLine = ({ total, unit = node._("speed.turns") }: Answer): JQuery =>
    line(`${node._("total.now")} ${Number(total.toFixed(3))} ${unit}.`);
  const fail = (error: Error): void => show(line(error.message, "bad"));
  const set = (setTotal: number): void =>
    void ask<Answer>(node, { setTotal }).then((answer) => show(totalLine(answer)), fail);

  ask<Answer>(node).then(
    (answer) => show(totalLine(answer)),
    () => undefined,
  );
  $("#rm3100-set").on("click", () => {
    const wanted = toNumber($("#rm3100-total").val());
    if (!(wanted >= 0)) return show(line(node._("total.invalid"), "bad"));
    ask<Answer>(node).then((answer) => {
      if (wanted >= answer.total) set(wanted);
      else
        show(
          totalLine(answer),
          line(node._("total.lower"), "bad").append(smallButton(node._("total.confirm"), () => set(wanted))),
        );
    }, fail);
  });
}
