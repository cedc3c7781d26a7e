import { selfTestSchema } from "../../../lib/selftest/settings";
import { Layout, type Strings } from "../../common/editor/layout";

const ICONS = { timeout: "clock-o", periods: "repeat" };

export function form(strings: Strings): string {
  const layout = new Layout(selfTestSchema, strings, ICONS);
  return layout.nodeForm(layout.rows("timeout", "periods", "onStart"));
}
