import { type DialReading, volumeBetween } from "../../../lib/meter/dial";
import { SIMULATED_LITRES_PER_TURN } from "../../../lib/meter/settings";
import { converted, isLikelyPerTurn, type Volume } from "../../../lib/volume";
import { examineSensorOf } from "../../common/editor/definition";
import { line, smallButton } from "../../common/editor/elements";
import { DeployedMeter, type Show, type Task } from "./deployed-meter";
import type { MeterDialog } from "./meter-dialog";
import { VolumeInput } from "./volume-input";

/** Finds the volume of a turn: from a volume drawn while the dialog is open, or from two dial readings. */
export function addVolumeFinder(dialog: MeterDialog, liveTurns: () => number | undefined): void {
  const { node } = dialog;
  const deployed = new DeployedMeter(dialog, "dial");
  const drawn = new VolumeInput(dialog, "drawn");
  const dial = new VolumeInput(dialog, "dial");
  const show: Show = (outcome) => void $("#rm3100-finder").empty().append(outcome);
  let drawnFromTurns: number | undefined;

  function refuse(key: string): never {
    throw new Error(node._(`finder.${key}`));
  }

  function onClick(name: string, work: () => Promise<void> | void): void {
    $(`#rm3100-${name}`).on("click", () => {
      new Promise<void>((resolve) => resolve(work())).catch((error: Error) => show(line(error.message, "bad")));
    });
  }

  function finish(first: DialReading, second: Volume, turns: number): void {
    const unit = String(dialog.input("unit").val()).trim() || second.unit;
    const perTurn = volumeBetween(
      { volume: converted(first.volume, first.unit, second.unit), turns: first.turns },
      { volume: second.amount, turns },
    );
    const volumePerTurn = Number(converted(perTurn, second.unit, unit).toPrecision(6));
    function accept(): void {
      dialog.set({ volumePerTurn, unit });
      const words = node._("finder.found", { turns: (turns - first.turns).toFixed(1) });
      show(
        line(
          words.replace("VOLUME", () => `${volumePerTurn} ${unit}`),
          "good",
        ),
      );
      $("#rm3100-total").trigger("focus");
    }
    if (isLikelyPerTurn(volumePerTurn, unit)) return accept();
    const anyway = smallButton(node._("finder.anyway"), accept);
    show(line(`${volumePerTurn} ${unit}? ${node._("finder.unlikely")}`, "bad").append(anyway));
  }

  function taskToSaveFirst({ amount, unit }: Volume): Task {
    return async (_, showOutcome) => {
      await deployed.ask({ dialReading: amount, dialUnit: unit });
      showOutcome(line(node._("finder.comeBack"), "good"));
    };
  }

  onClick("drawn-start", () => {
    drawnFromTurns = liveTurns() ?? refuse("noReadings");
    show(line(node._("finder.drawNow"), "good"));
    drawn.field.trigger("focus");
  });
  onClick("drawn-end", () => {
    const first = { volume: 0, turns: drawnFromTurns ?? refuse("startFirst") };
    finish(first, drawn.volume ?? refuse("typeDrawn"), liveTurns() ?? 0);
  });
  drawn.onEnter(() => $("#rm3100-drawn-end").trigger("click"));
  onClick("dial-start", () => {
    const reading = dial.volume ?? refuse("typeDial");
    dial.setDefaultUnit(reading.unit);
    return deployed.run(taskToSaveFirst(reading), show);
  });
  onClick("dial-end", async () => {
    const { first, turns } = (await deployed.running()) ?? refuse("deployFirst");
    finish(first ?? refuse("startFirst"), dial.volume ?? refuse("typeDial"), turns);
  });

  // The second reading may come days later, and is most likely in the same unit.
  deployed.running().then(
    (meter) => meter?.first?.unit && dial.isBlank && dial.setDefaultUnit(meter.first.unit),
    () => undefined,
  );
}

/** Questions a volume per turn that was typed, as the finder does its own. */
export function addVolumeCheck(dialog: MeterDialog): void {
  dialog.onChange(() => {
    const { settings, variables } = dialog.examined;
    const isOdd = !variables.includes("volumePerTurn") && !isLikelyPerTurn(settings.volumePerTurn, settings.unit);
    const hasSimulatedVolume =
      settings.volumePerTurn === SIMULATED_LITRES_PER_TURN &&
      examineSensorOf(dialog.values).settings.interface !== "simulator";
    $("#rm3100-unlikely")
      .empty()
      .append(
        isOdd || hasSimulatedVolume ? line(dialog.node._(isOdd ? "finder.unlikely" : "finder.simulated"), "bad") : [],
      );
  });
}
