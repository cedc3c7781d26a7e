import { inputSchema } from "../../../lib/input/settings";
import { Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = { unit: "balance-scale", countsPerMicrotesla: "calculator", columns: "columns", select: "filter" };

export function form(strings: Strings): string {
  const layout = new Layout(inputSchema, strings, ICONS);
  return layout.form(
    layout.rows("name", "sensor"),
    panel("stream"),
    layout.rows("unit", "countsPerMicrotesla", "columns", "select"),
  );
}
