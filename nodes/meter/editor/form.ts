import { meterSchema } from "../../../lib/meter/settings";
import { VOLUME_UNITS } from "../../../lib/volume";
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
  "total.label": "calculator",
  "finder.drawn": "flask",
  "finder.dial": "tachometer",
};

function unitList(name: string): string {
  const options = VOLUME_UNITS.map((unit) => `<option>${unit}</option>`);
  return `<select id="rm3100-${name}-unit" class="rm3100-short" data-i18n="[aria-label]field.unit.label">${options.join("")}</select>`;
}

export function form(strings: Strings): string {
  const layout = new Layout(meterSchema, strings, ICONS);
  const finder = (name: string): string =>
    layout.extra(
      `${button(`${name}-start`, "play")}<input type="text" id="rm3100-${name}" data-i18n="[placeholder]finder.${name}Placeholder;[aria-label]finder.${name}Placeholder">${unitList(name)}${button(`${name}-end`, "calculator")}`,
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
        `<input type="text" id="rm3100-total" data-i18n="[placeholder]total.placeholder">${unitList("total")}${button("set", "check")}`,
        "total.label",
        "rm3100-total",
      ),
      panel("total-note"),
      panel("unclaimed"),
    ),
    layout.section(
      "leaks",
      panel("extremes"),
      layout.rows("maxFlow", "maxVolume", "leakAfter", "restFor", "awayVolume", "latch"),
    ),
    layout.section("messages", layout.rows("reportEvery")),
    layout.section("events", panel("events")),
  );
}
