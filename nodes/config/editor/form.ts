import { PRESETS, sensorSchema } from "../../../lib/sensor/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";

function select(name: string, values: string[]): string {
  const options = values.map((value) => `<option value="${value}" data-i18n="${name}.${value}"></option>`);
  return `<select id="rm3100-${name}" data-i18n="[title]${name}.label">${options.join("")}</select>`;
}

export function form(strings: Strings): string {
  const layout = new Layout(sensorSchema, strings, "node-config-input");
  return layout.form(
    layout.row("name"),
    layout.section(
      "connection",
      layout.row("interface"),
      layout.rows("usbPort", "usbSpeed"),
      layout.row("i2c", ["i2cBus", "i2cAddress"]),
      layout.row("spi", ["spiBus", "spiChipSelect"]),
      layout.row("spiClock", ["spiMode", "spiSpeed"]),
      layout.row("drdy", ["drdyChip", "drdyLine"]),
      layout.rows("simScenario", "simField"),
      layout.row("hum", ["simHum", "simMains"]),
      layout.rows(
        "replayFile",
        "replaySpeed",
        "replayLoop",
        "replayUnit",
        "replayColumns",
        "replayDateOrder",
        "replayTimeZone",
      ),
      layout.extra(button("detect", "search") + button("test", "heartbeat")),
      panel("found"),
      panel("reading"),
    ),
    layout.section(
      "measurement",
      layout.extra(select("preset", [...Object.keys(PRESETS), "custom"]), "preset.label"),
      layout.row("axes"),
      layout.row("cycleCount", ["cycleCountX", "cycleCountY", "cycleCountZ"]),
      layout.rows("rate", "humFilter"),
      panel("performance"),
    ),
    layout.section(
      "mounting",
      layout.rows("orientation", "calibration"),
      panel("kept"),
      layout.extra(select("fit", ["3d", "flat"]) + button("calibrate", "refresh") + button("accept", "check")),
      panel("picture"),
    ),
    layout.section(
      "position",
      layout.row("position", ["latitude", "longitude"]),
      layout.rows("altitude", "declination"),
    ),
  );
}
