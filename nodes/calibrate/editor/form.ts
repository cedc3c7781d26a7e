import { calibrateSchema } from "../../../lib/calibration/settings";
import { Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = { fit: "cube", fieldStrength: "magnet" };

export function form(strings: Strings): string {
  const layout = new Layout(calibrateSchema, strings, ICONS);
  return layout.nodeForm(layout.rows("fit", "fieldStrength", "apply", "keep", "onStart"), panel("kept"));
}
