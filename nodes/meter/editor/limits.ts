import { durationText } from "../../../lib/numbers";
import { converted, volumeText } from "../../../lib/volume";
import { figures, line } from "../../common/editor/elements";
import { askIfRunning } from "../../common/editor/requests";
import type { MeterAnswer } from "../answer";
import type { MeterDialog } from "./meter-dialog";

/** Shows each leak limit's unit, and the extremes of recent days, from which an owner can choose the limits. */
export function addLimits(dialog: MeterDialog): void {
  const { node } = dialog;
  let meter: MeterAnswer | undefined;

  function show(): void {
    const { unit } = dialog.examined.settings;
    for (const [name, per] of Object.entries({ maxFlow: "/min", maxVolume: "", awayVolume: "" }))
      dialog
        .input(name)
        .siblings(".rm3100-unit")
        .text((unit ?? node._("speed.turns")) + per);
    if (!meter) return;
    const { days, flow, volume, rest } = meter.extremes;
    const [flowText, useText] = [flow, volume].map((each) => volumeText(converted(each, meter?.unit, unit), unit));
    $("#rm3100-extremes")
      .empty()
      .append(
        figures([
          [node._("extremes.flow"), `${flowText}/min`],
          [node._("extremes.volume"), useText],
          [node._("extremes.rest"), durationText(rest)],
        ]),
        line(node._(days < 1 ? "extremes.young" : "extremes.days", { days }), "hint"),
      );
  }

  dialog.onChange(show);
  askIfRunning<MeterAnswer>(node).then(
    (answer) => {
      meter = answer;
      show();
    },
    () => undefined,
  );
}
