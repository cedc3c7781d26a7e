import { USUAL_LIMITS } from "../../../lib/meter/settings";
import type { Properties } from "../../../lib/settings/schema";
import { converted, knownUnit, type Medium } from "../../../lib/volume";
import { line } from "../../common/editor/elements";
import type { MeterDialog } from "./meter-dialog";

const VOLUMES = ["maxFlow", "maxVolume", "awayVolume"];

/** A medium's usual limits. A volume is left out if it cannot be said in this unit. */
function limitsFor(medium: Medium, unit: string | undefined): Properties {
  const limits = Object.entries<number | "">(USUAL_LIMITS[medium]).flatMap(([name, value]): [string, unknown][] => {
    if (value === "" || !VOLUMES.includes(name)) return [[name, value]];
    return knownUnit(unit) ? [[name, Number(converted(value, "L", unit).toPrecision(3))]] : [];
  });
  return Object.fromEntries(limits);
}

/** Choosing another medium sets the limits that suit it. Going back brings back those that were there, if the unit is the same. */
export function addMediumChange(dialog: MeterDialog): void {
  const left = new Map<string, Properties>();
  let current = dialog.examined.settings.medium;

  dialog.input("medium").on("change", () => {
    const { medium, unit } = dialog.examined.settings;
    if (medium === current) return;
    const { values } = dialog;
    left.set(
      `${current} ${unit}`,
      Object.fromEntries(Object.keys(USUAL_LIMITS.water).map((name) => [name, values[name]])),
    );
    current = medium;
    const earlier = left.get(`${medium} ${unit}`);
    dialog.set(earlier ?? limitsFor(medium, unit));
    $("#rm3100-medium-note")
      .empty()
      .append(earlier ? [] : line(dialog.node._(`mediumChange.${medium}`), "hint"));
  });
}
