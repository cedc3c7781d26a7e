import { measureSchema } from "../../../lib/measure/settings";
import { Layout, type Strings } from "../../common/editor/layout";

export function form(strings: Strings): string {
  const layout = new Layout(measureSchema, strings);
  return layout.nodeForm(layout.rows("mode", "average", "interval", "batch", "heading"));
}
