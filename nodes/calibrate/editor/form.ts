import { calibrateSchema } from "../../../lib/calibration/settings";
import { Layout, panel, type Strings } from "../../common/editor/layout";

export function form(strings: Strings): string {
  const layout = new Layout(calibrateSchema, strings);
  return layout.nodeForm(layout.rows("fit", "fieldStrength", "apply", "keep", "onStart"), panel("kept"));
}
