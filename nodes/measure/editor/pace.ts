import { nominalPeriodMs } from "../../../lib/chip/units";
import { type measureSchema, messagesPerSecond } from "../../../lib/measure/settings";
import { durationText } from "../../../lib/numbers";
import { chipSettingsOf, drivesChip } from "../../../lib/sensor/settings";
import { examineSensorOf } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";

/** Says how often the node will send. */
export function showPace(dialog: Dialog<typeof measureSchema.fields>): void {
  dialog.onChange(() => {
    const { settings, variables } = dialog.examined;
    const sensor = examineSensorOf(dialog.values);
    const panel = $("#rm3100-pace").empty();
    const hasOwnRate = !drivesChip(sensor.settings.interface);
    if (settings.mode === "trigger" || hasOwnRate || variables.length > 0 || sensor.variables.includes("rate")) return;
    const perSecond = messagesPerSecond(settings, 1000 / nominalPeriodMs(chipSettingsOf(sensor.settings)));
    const facts = { rate: Math.round(perSecond), period: durationText(1 / perSecond) };
    panel.append(
      line(dialog.node._(perSecond >= 1.5 ? "pace.many" : perSecond > 0.9 ? "pace.one" : "pace.few", facts)),
    );
  });
}
