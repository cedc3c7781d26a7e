import { reportSchema } from "../../../lib/report/settings";
import { Layout, type Strings } from "../../common/editor/layout";

const ICONS = { source: "dot-circle-o", kind: "filter", purpose: "car", interval: "clock-o" };

export function form(strings: Strings): string {
  const layout = new Layout(reportSchema, strings, ICONS);
  return layout.form(layout.rows("name", "source", "kind", "purpose", "interval"));
}
