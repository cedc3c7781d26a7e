import { PRESETS, sensorSchema } from "../../../lib/sensor/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = {
  interface: "plug",
  usbPort: "usb",
  usbSpeed: "tachometer",
  i2c: "microchip",
  thermometerAddress: "thermometer-half",
  spi: "microchip",
  spiClock: "clock-o",
  drdy: "flag",
  simScenario: "film",
  simField: "globe",
  hum: "bolt",
  replayFile: "file-text-o",
  replaySpeed: "forward",
  replayUnit: "balance-scale",
  replayColumns: "columns",
  replaySensor: "filter",
  silenceAfter: "bell",
  replayDateOrder: "calendar",
  replayTimeZone: "clock-o",
  "preset.label": "magic",
  axes: "arrows",
  cycleCount: "repeat",
  rate: "tachometer",
  orientation: "compass",
  calibration: "code",
  "fit.label": "crosshairs",
  position: "map-marker",
  altitude: "arrows-v",
  declination: "location-arrow",
};

function select(name: string, values: string[]): string {
  const options = values.map((value) => `<option value="${value}" data-i18n="${name}.${value}"></option>`);
  return `<select id="rm3100-${name}">${options.join("")}</select>`;
}

export function form(strings: Strings): string {
  const layout = new Layout(sensorSchema, strings, ICONS, "node-config-input");
  return layout.form(
    layout.row("name"),
    layout.tabs({
      connection: [
        layout.row("interface"),
        layout.rows("usbPort", "usbSpeed"),
        layout.row("i2c", ["i2cBus", "i2cAddress"]),
        layout.row("thermometerAddress"),
        layout.row("spi", ["spiBus", "spiChipSelect"]),
        panel("twin"),
        layout.row("spiClock", ["spiMode", "spiSpeed"]),
        layout.row("drdy", ["drdyChip", "drdyLine"]),
        layout.rows("simScenario", "simField"),
        layout.row("hum", ["simHum", "simMains"]),
        layout.row("simIron"),
        layout.rows(
          "replayFile",
          "replaySpeed",
          "replayLoop",
          "replayUnit",
          "replayColumns",
          "replaySensor",
          "replayDateOrder",
          "replayTimeZone",
          "silenceAfter",
        ),
      ],
      measurement: [
        layout.extra(select("preset", [...Object.keys(PRESETS), "custom"]), "preset.label", "rm3100-preset"),
        layout.row("axes"),
        layout.row("cycleCount", ["cycleCountX", "cycleCountY", "cycleCountZ"]),
        layout.rows("rate", "humFilter"),
        panel("performance"),
      ],
      mounting: [
        layout.row("position", ["latitude", "longitude"]),
        layout.rows("altitude", "declination", "orientation"),
        layout.extra(button("orient", "compass")),
        panel("mirror"),
        panel("guide"),
      ],
      calibration: [
        panel("summary"),
        panel("kept"),
        layout.extra(
          select("fit", ["3d", "flat"]) + button("calibrate", "refresh") + button("accept", "check"),
          "fit.label",
          "rm3100-fit",
        ),
        panel("picture"),
        `<details><summary data-i18n="calibration.asText"></summary>${layout.row("calibration")}</details>`,
      ],
    }),
    `<div class="rm3100-tools">${layout.extra(button("detect", "search") + button("test", "heartbeat"))}</div>`,
    panel("found"),
    panel("reading"),
  );
}
