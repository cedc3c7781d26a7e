import { measureSchema } from "../../../lib/measure/settings";
import { Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = {
  mode: "repeat",
  average: "compress",
  interval: "clock-o",
  batch: "list",
  unit: "balance-scale",
  decimals: "scissors",
};

export function form(strings: Strings): string {
  const layout = new Layout(measureSchema, strings, ICONS);
  return layout.nodeForm(
    layout.rows("mode", "average", "interval", "batch"),
    panel("pace"),
    layout.rows("unit", "decimals", "heading"),
  );
}
