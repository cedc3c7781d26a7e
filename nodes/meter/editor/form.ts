import { meterSchema } from "../../../lib/meter/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = {
  volumePerTurn: "tint",
  unit: "balance-scale",
  reportEvery: "clock-o",
  leakAfter: "bell",
  "finder.drawn": "flask",
  "finder.dial": "tachometer",
};

export function form(strings: Strings): string {
  const layout = new Layout(meterSchema, strings, ICONS);
  const finder = (name: string): string =>
    layout.extra(
      `${button(`${name}-start`, "play")}<input type="text" id="rm3100-${name}" data-i18n="[placeholder]finder.${name}Placeholder;[aria-label]finder.${name}Placeholder">${button(`${name}-end`, "calculator")}`,
      `finder.${name}`,
      `rm3100-${name}`,
    );
  return layout.nodeForm(
    panel("pattern"),
    panel("speed"),
    layout.section("volume", layout.rows("volumePerTurn", "unit"), finder("drawn"), finder("dial"), panel("finder")),
    layout.section("messages", layout.rows("reportEvery", "leakAfter")),
    layout.section("events", panel("events")),
  );
}
