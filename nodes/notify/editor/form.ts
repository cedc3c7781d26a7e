import { notifySchema } from "../../../lib/notify/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = {
  url: "mobile",
  token: "key",
  hours: "moon-o",
  vehicles: "car",
  faultAfter: "wrench",
  repeatEvery: "repeat",
  dailyLimit: "tachometer",
};

export function form(strings: Strings): string {
  const layout = new Layout(notifySchema, strings, ICONS);
  return layout.form(
    layout.rows("name", "url"),
    layout.extra(button("invent", "random") + button("test", "paper-plane") + button("reveal", "eye")),
    panel("subscribe"),
    panel("answer"),
    layout.rows("hours", "vehicles"),
    layout.folded(layout.rows("token", "faultAfter", "repeatEvery", "dailyLimit")),
  );
}
