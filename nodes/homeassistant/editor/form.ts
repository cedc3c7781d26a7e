import { homeAssistantSchema } from "../../../lib/home-assistant/settings";
import { Layout, type Strings } from "../../common/editor/layout";

const ICONS = { source: "dot-circle-o", broker: "globe", medium: "tint", deviceId: "id-badge", prefix: "tasks" };

export function form(strings: Strings): string {
  const layout = new Layout(homeAssistantSchema, strings, ICONS);
  return layout.form(
    layout.rows("name", "source", "broker", "medium"),
    layout.folded(layout.rows("deviceId", "prefix")),
  );
}
