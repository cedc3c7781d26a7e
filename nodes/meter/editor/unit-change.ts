import { toNumber } from "../../../lib/settings/fields";
import { converted, knownUnit } from "../../../lib/volume";
import { line } from "../../common/editor/elements";
import type { MeterDialog } from "./meter-dialog";

/** The fields whose numbers are in the meter's unit. */
const VOLUME_FIELDS = ["volumePerTurn", "maxFlow", "maxVolume", "awayVolume"] as const;

/** What a field means, whatever unit it is shown in. */
interface Quantity {
  amount: number;
  unit: string | undefined;
  /** The field's text when that was last known. */
  text: string;
}

/**
 * Each volume keeps its meaning when another known unit is chosen, whether it was saved, typed, measured or proposed. It is
 * converted from the unit in which it was entered, so nothing is converted twice.
 */
export function addUnitChange(dialog: MeterDialog): void {
  const unitNow = (): string | undefined => knownUnit(dialog.examined.settings.unit);
  const openedUnit = unitNow();
  const quantities = new Map<string, Quantity>();
  let unit = openedUnit;

  dialog.onChange(() => {
    unit = unitNow() ?? unit;
    for (const name of VOLUME_FIELDS) {
      const input = dialog.input(name);
      const text = String(input.val());
      const known = quantities.get(name);
      const quantity = known?.text === text ? known : { amount: toNumber(text), unit, text };
      quantity.unit ??= unit;
      const amount = converted(quantity.amount, quantity.unit, unit);
      if (!Number.isNaN(amount) && (quantity.unit !== unit || toNumber(text) !== amount))
        quantity.text = String(quantity.unit === unit ? amount : Number(amount.toPrecision(6)));
      if (quantity.text !== text) input.val(quantity.text);
      quantities.set(name, quantity);
    }
    const isConverted = openedUnit !== undefined && unit !== openedUnit;
    $("#rm3100-converted")
      .empty()
      .append(isConverted ? line(dialog.node._("unit.converted"), "hint") : []);
  });
}
