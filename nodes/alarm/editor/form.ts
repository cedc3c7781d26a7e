import { alarmSchema, CHANNELS } from "../../../lib/alarm/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";

const COLUMNS = ["Low", "High", "Hysteresis"];

const ICONS = {
  mode: "sliders",
  threshold: "level-up",
  sensitivity: "signal",
  baselineTime: "hourglass-half",
  settleAfter: "anchor",
  inward: "exchange",
  "purpose.label": "road",
  raiseAfter: "clock-o",
  clearAfter: "clock-o",
  lockout: "ban",
  engine: "cogs",
  output: "envelope",
};

export function form(strings: Strings): string {
  const layout = new Layout(alarmSchema, strings, ICONS);
  const headings = COLUMNS.map((column) => `<div class="rm3100-heading" data-i18n="column.${column}"></div>`);
  const limits = CHANNELS.map((channel) =>
    layout.extra(COLUMNS.map((column) => layout.control(channel + column)).join(""), `channel.${channel}`),
  );
  const margin = `<label for="rm3100-margin">±</label><input type="text" id="rm3100-margin" value="2" data-i18n="[aria-label]margin"><span class="rm3100-unit">µT</span>`;
  return layout.foldedNodeForm(
    [
      panel("trace"),
      layout.row("mode"),
      layout.extra(`<div class="rm3100-hint" id="rm3100-mode-hint"></div>`),
      layout.section(
        "limits",
        layout.extra(headings.join("")),
        ...limits,
        layout.extra(button("around", "crosshairs") + margin),
      ),
      layout.extra(`<select id="rm3100-purpose"></select>`, "purpose.label", "rm3100-purpose"),
      layout.extra(button("empty", "circle-o") + button("occupied", "car")),
      panel("declared"),
      layout.rows("threshold", "sensitivity"),
      layout.section("events", panel("events")),
    ],
    [
      layout.rows(
        "settleAfter",
        "inward",
        "baselineTime",
        "raiseAfter",
        "clearAfter",
        "lockout",
        "latch",
        "engine",
        "output",
      ),
    ],
  );
}
