import type { PreviewUpdate } from "../../common/preview-update";
import type { Hum } from "../../../lib/sensor/hum";
import { line } from "../../common/editor/elements";
import { isSimulated } from "../../common/editor/live";
import type { Sampling, SensorDialog } from "./sampling";

function humLine(dialog: SensorDialog, { found, mainsHz, peakMicrotesla }: Hum): JQuery {
  const { node } = dialog;
  const filtered = dialog.examined.settings.humFilter;
  if (!found) return line(node._(filtered ? "hum.filtered" : "hum.none"), "hint");
  const text = line(node._("hum.found", { size: peakMicrotesla.toPrecision(2), hertz: mainsHz }));
  const offer = $('<button type="button" class="red-ui-button red-ui-button-small">').text(node._("hum.offer"));
  return filtered ? text : text.append(offer.on("click", () => dialog.set({ humFilter: true })));
}

/** A live reading, the hum and the self-test's verdict, or the error with its cure. */
export function addTest(dialog: SensorDialog, sampling: Sampling): void {
  const { node } = dialog;
  const panel = $("#rm3100-reading");

  $("#rm3100-test").on("click", () => {
    const [reading, verdict, hum, note] = [$("<div>"), $("<div>"), $("<div>"), $("<div>")];
    let shownHum = "";
    let tested = false;

    function failed(message: string): void {
      tested = false;
      verdict.add(note).add(hum).empty();
      reading.empty().append(line(message, "bad"));
    }

    function update(news: PreviewUpdate): void {
      if (news.error) return failed(news.error);
      const latest = news.readings.at(-1);
      if (!latest) return;
      const figures = Object.entries<number>(latest).map(([name, value]) =>
        $("<div>").append(line(node._(`channel.${name}`), "hint"), line(`${value.toFixed(2)} µT`, "value")),
      );
      reading.empty().append($('<div class="rm3100-figures">').append(figures));
      const about = isSimulated(news) ? news.source : news.shared && "shared";
      note.empty().append(about ? line(node._(`live.${about}`), "hint") : []);
      if (news.hum && JSON.stringify(news.hum) !== shownHum) hum.empty().append(humLine(dialog, news.hum));
      shownHum = JSON.stringify(news.hum);
      if (tested || news.source === "replay") return;
      tested = true;
      live.selfTest().then(
        ({ ok, text }) => verdict.empty().append(line(text, ok ? "good" : "bad")),
        (error: Error) => failed(error.message),
      );
    }

    const live = sampling.start({ update, failed }, () => panel.empty(), {}, { hum: true });
    panel.append(reading.append(line(node._("live.waiting"), "hint")), verdict, hum, note);
  });
}
