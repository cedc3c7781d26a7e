import { converted, knownUnit } from "../../../lib/volume";
import { line } from "../../common/editor/elements";
import type { MeterDialog } from "./meter-dialog";

/** The fields whose numbers are in the meter's unit. */
const VOLUME_FIELDS = ["volumePerTurn", "maxFlow", "maxVolume", "awayVolume"] as const;

/**
 * When one known unit is typed in place of another, the volumes are converted. One that was edited since the dialog opened
 * is left alone, because it may already be in the new unit.
 */
export function addUnitChange(dialog: MeterDialog): void {
  const unitNow = (): string | undefined => knownUnit(dialog.examined.settings.unit);
  const opened = { unit: unitNow(), ...dialog.examined };
  const unedited = new Map(VOLUME_FIELDS.map((name) => [name, dialog.values[name]]));

  dialog.input("unit").on("input", () => {
    const unit = unitNow() ?? opened.unit;
    if (!opened.unit) return;
    for (const name of VOLUME_FIELDS) {
      const volume = opened.settings[name];
      if (volume === undefined || opened.variables.includes(name) || dialog.values[name] !== unedited.get(name))
        continue;
      dialog.set({ [name]: Number(converted(volume, opened.unit, unit).toPrecision(9)) });
      unedited.set(name, dialog.values[name]);
    }
    $("#rm3100-converted")
      .empty()
      .append(unit === opened.unit ? [] : line(dialog.node._("unit.converted"), "hint"));
  });
}
