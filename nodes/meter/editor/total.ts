import { converted, knownUnit, type Volume } from "../../../lib/volume";
import { sensorOf } from "../../common/editor/definition";
import { line, smallButton } from "../../common/editor/elements";
import type { MeterAnswer } from "../answer";
import { DeployedMeter, type Show, type Task } from "./deployed-meter";
import type { MeterDialog } from "./meter-dialog";
import { VolumeInput } from "./volume-input";

/** No correction doubles a dial's reading, but a wrong unit does. */
const SUSPICIOUS_RISE = 2;

/** The key of the reason to ask before this total is set. */
function reasonToConfirm(total: number, meter: MeterAnswer): string | undefined {
  if (total < meter.total) return "lower";
  return meter.totalSet && meter.total > 0 && total > SUSPICIOUS_RISE * meter.total ? "higher" : undefined;
}

/** Shows the meter's total, and sets it. A lower one, or a far higher one, must be confirmed. */
export function addTotal(dialog: MeterDialog): void {
  const { node } = dialog;
  const deployed = new DeployedMeter(dialog, "total");
  const input = new VolumeInput(dialog, "total");
  const showInDialog: Show = (outcome) => void $("#rm3100-total-note").empty().append(outcome);
  const totalText = ({ total, unit = node._("speed.turns") }: MeterAnswer): string =>
    `${node._("total.now")} ${Number(total.toFixed(3))} ${unit}.`;

  /** A reading that went to the simulated meter has not been given to the real one. */
  const requestOf = (volume: Volume): string => JSON.stringify([volume, sensorOf(dialog.values)?.interface]);
  let submitted: string | undefined;

  function taskToSet({ amount, unit }: Volume): Task {
    return async (meter, show) => {
      const setTotal = Number(converted(amount, unit, meter.unit).toPrecision(12));
      const set = async (): Promise<void> => show(line(totalText(await deployed.ask({ setTotal })), "good"));
      const reason = reasonToConfirm(setTotal, meter);
      if (!reason) return set();
      const confirm = smallButton(node._(`total.${reason}.confirm`), () => {
        set().catch((error: Error) => show(line(error.message, "bad")));
      });
      show(line(`${totalText(meter)} ${node._(`total.${reason}.question`)} `, "bad").append(confirm));
    };
  }

  function submit(): void {
    const { volume } = input;
    if (!volume) return showInDialog(line(node._("total.invalid"), "bad"));
    submitted = requestOf(volume);
    deployed.run(taskToSet(volume), showInDialog).catch((error: Error) => {
      showInDialog(line(error.message, "bad"));
    });
  }

  $("#rm3100-set").on("click", submit);
  input.onEnter(submit);
  // Done saves what was typed, as it does in every other field.
  dialog.onSave(() => {
    const { volume } = input;
    if (volume && requestOf(volume) !== submitted) deployed.runAfterClosing(taskToSet(volume));
    if (!volume && !input.isBlank) RED.notify(line(node._("total.invalid")), { type: "error" });
  });
  // Without a unit there is nothing to convert to.
  dialog.onChange(() => {
    const { settings, variables } = dialog.examined;
    $("#rm3100-total-unit").prop("hidden", !knownUnit(settings.unit) && !variables.includes("unit"));
  });
  deployed.running().then(
    (meter) => meter && showMeter(meter),
    () => undefined,
  );

  /** With the totals that deleted nodes have left, each of which can be taken. */
  function showMeter(meter: MeterAnswer): void {
    showInDialog(line(totalText(meter)));
    const rows = meter.unclaimed.map(({ id, name, total, unit = node._("speed.turns"), timestamp }) => {
      const take = smallButton(node._("unclaimed.take"), () => {
        deployed.ask({ takeTotal: id }).then(showMeter, (error: Error) => showInDialog(line(error.message, "bad")));
      });
      const date = timestamp === undefined ? "" : `, ${new Date(timestamp).toLocaleDateString()}`;
      return line(`${name || node._("label")}: ${Number(total.toFixed(3))} ${unit}${date} `).append(take);
    });
    $("#rm3100-unclaimed")
      .empty()
      .append(rows.length > 0 ? [line(node._("unclaimed.title"), "hint"), ...rows] : []);
  }
}
