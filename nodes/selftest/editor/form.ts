import { selfTestSchema } from "../../../lib/selftest/settings";
import { Layout, type Strings } from "../../common/editor/layout";

export function form(strings: Strings): string {
  const layout = new Layout(selfTestSchema, strings);
  return layout.nodeForm(layout.rows("timeout", "periods", "onStart"));
}
