import { meterSchema } from "../../../lib/meter/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = {
  volumePerTurn: "tint",
  unit: "balance-scale",
  reportEvery: "clock-o",
  leakAfter: "bell",
  maxFlow: "bolt",
  maxVolume: "bath",
  restFor: "moon-o",
  awayVolume: "suitcase",
  medium: "fire",
  allowed: "check-circle",
  "total.label": "calculator",
  "finder.drawn": "flask",
  "finder.dial": "tachometer",
};

/** `VolumeInput` writes the unit in which the field beside it is read. */
const unitLabel = (name: string): string => `<span id="rm3100-${name}-unit" class="rm3100-unit"></span>`;

export function form(strings: Strings): string {
  const layout = new Layout(meterSchema, strings, ICONS);
  const finder = (name: string): string =>
    layout.extra(
      `${button(`${name}-start`, "play")}<input type="text" id="rm3100-${name}" data-i18n="[placeholder]finder.${name}Placeholder;[aria-label]finder.${name}Placeholder">${unitLabel(name)}${button(`${name}-end`, "calculator")}`,
      `finder.${name}`,
      `rm3100-${name}`,
    );
  return layout.nodeForm(
    panel("pattern"),
    panel("ignored"),
    panel("speed"),
    layout.section(
      "volume",
      layout.rows("volumePerTurn", "unit"),
      panel("converted"),
      panel("unlikely"),
      finder("drawn"),
      finder("dial"),
      panel("finder"),
      layout.extra(
        `<input type="text" id="rm3100-total" data-i18n="[placeholder]total.placeholder">${unitLabel("total")}${button("set", "check")}`,
        "total.label",
        "rm3100-total",
      ),
      panel("total-note"),
      panel("unclaimed"),
    ),
    layout.section(
      "leaks",
      layout.rows("medium"),
      panel("medium-note"),
      panel("extremes"),
      layout.rows("maxFlow", "maxVolume", "leakAfter", "restFor", "awayVolume", "latch"),
    ),
    layout.section("normal", panel("past-leaks"), layout.rows("allowed"), panel("allowed")),
    layout.section("messages", layout.rows("reportEvery")),
    layout.section("events", panel("events")),
  );
}
