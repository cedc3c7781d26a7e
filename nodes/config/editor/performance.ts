import { predictPerformance } from "../../../lib/chip/performance";
import { USEFUL_CYCLE_COUNTS } from "../../../lib/chip/units";
import { chipSettingsOf, drivesChip, PRESETS } from "../../../lib/sensor/settings";
import { inputRateHz } from "../../../lib/sensor/hum-filter-limits";
import { figures, line } from "../../common/editor/elements";
import type { SensorDialog } from "./sampling";

const INPUTS = ["axes", "cycleCountX", "cycleCountY", "cycleCountZ", "rate"];

function shortly(value: number): number {
  return Number(value.toPrecision(value < 100 ? 2 : 3));
}

function readout({ node, examined: { settings, problems, variables } }: SensorDialog): JQuery[] {
  if (!drivesChip(settings.interface)) return [line(node._(`performance.${settings.interface}`), "hint")];
  if (INPUTS.some((name) => variables.includes(name) || problems.some(({ field }) => field === name))) return [];
  const chip = chipSettingsOf(settings);
  const filtered = settings.humFilter;
  const predicted = predictPerformance(filtered ? { ...chip, rateHz: inputRateHz(settings.interface) } : chip);
  const capped = predicted.cappedByCycleCount && !filtered;
  const values = Object.entries({
    resolution: `${shortly(predicted.resolutionNanotesla)} nT`,
    noise: `${shortly(predicted.noiseNanotesla)} nT`,
    rate: `${capped ? shortly(predicted.rateHz) : settings.rate} Hz`,
    current: `${shortly(predicted.currentMicroamps)} µA`,
  }).map(([name, text]): [string, string] => [node._(`performance.${name}`), text]);
  const hints = [
    filtered && node._("performance.filtered", { rate: shortly(predicted.rateHz) }),
    capped && node._("performance.capped", { rate: settings.rate }),
    predicted.unusualCycleCount && node._("performance.unusual", USEFUL_CYCLE_COUNTS),
  ].flatMap((text) => (text ? [line(text, "hint")] : []));
  return [figures(values), ...hints];
}

/** The presets, and what the chip will do with the present settings. */
export function addPerformance(dialog: SensorDialog): void {
  const select = $("#rm3100-preset");
  const presets = Object.entries(PRESETS);
  select.on("input change", (event) => {
    // The dialog must not hear of it before the fields are set, or it would put the list back.
    event.stopPropagation();
    const [, preset] = presets.find(([name]) => name === select.val()) ?? [];
    if (!preset) return;
    const { cycleCount, rate } = preset;
    dialog.set({ cycleCountX: cycleCount, cycleCountY: cycleCount, cycleCountZ: cycleCount, rate });
  });
  dialog.onChange(() => {
    const { settings } = dialog.examined;
    const { cycleCounts, rateHz } = chipSettingsOf(settings);
    const match = presets.find(
      ([, { cycleCount, rate }]) => rate === rateHz && cycleCounts.every((count) => count === cycleCount),
    );
    select
      .val(match?.[0] ?? "custom")
      .closest(".rm3100-row")
      .prop("hidden", !drivesChip(settings.interface));
    $("#rm3100-performance").empty().append(readout(dialog));
  });
}
