import { highestTurnsPerSecond } from "../../../lib/meter/speed-limit";
import type { TrialView } from "../../../lib/meter/trial";
import { drivesChip, PRESETS } from "../../../lib/sensor/settings";
import { examineSensorOf, sensorOf } from "../../common/editor/definition";
import { editSensor } from "../../common/editor/edit-sensor";
import { line, smallButton } from "../../common/editor/elements";
import type { EditorNode } from "../../common/editor/red";
import type { MeterDialog } from "./meter-dialog";

/** The Fastest preset gives about 530 samples a second on a bus that keeps up. */
const SLOW_BUS_HZ = 450;

function useFastestPreset(sensor: EditorNode): void {
  const { cycleCount, rate } = PRESETS.fastest;
  editSensor(sensor, {
    cycleCountX: cycleCount,
    cycleCountY: cycleCount,
    cycleCountZ: cycleCount,
    rate,
    humFilter: false,
  });
}

/** Shows the highest flow that the sensor can follow, and offers to raise it. Returns a function that takes each update. */
export function addSpeedLimit(dialog: MeterDialog): (view: TrialView | undefined) => void {
  const { node } = dialog;
  const words = line("");
  const button = smallButton(node._("speed.raise"), () => {
    useFastestPreset(sensorOf(dialog.values)!);
    dialog.input("sensor").trigger("change");
  });
  const slowBus = line(node._("speed.slowBus"), "hint");
  const panel = $("#rm3100-speed").append(words, button, slowBus);
  let latest: TrialView | undefined;

  function show(): void {
    const sensor = sensorOf(dialog.values);
    panel.prop("hidden", !sensor || !latest?.rateHz);
    if (!sensor || !latest?.rateHz) return;
    const { interface: source, rate, humFilter } = examineSensorOf(dialog.values).settings;
    const { volumePerTurn, unit = node._("speed.turns") } = dialog.examined.settings;
    const turnsPerSecond = highestTurnsPerSecond(latest.fractions ? "ring" : "line", latest.rateHz, humFilter);
    const flow = Number((60 * turnsPerSecond * volumePerTurn).toPrecision(2));
    words.text(`${node._("speed.highest")} ${flow} ${unit}/min.`);
    const canRaise = rate < PRESETS.fastest.rate || humFilter;
    button.toggle(drivesChip(source) && canRaise);
    slowBus.toggle(source === "i2c" && !canRaise && latest.rateHz < SLOW_BUS_HZ);
  }

  dialog.onChange(show);
  return (view) => {
    latest = view;
    show();
  };
}
