import type { PreviewUpdate } from "../../common/preview-update";
import type { Hum } from "../../../lib/sensor/hum";
import { figures, line, smallButton } from "../../common/editor/elements";
import { isSimulated } from "../../common/editor/live";
import { recordingLines } from "./recording";
import type { Sampling, SensorDialog } from "./sampling";

function humLine(dialog: SensorDialog, { found, mainsHz, peakMicrotesla }: Hum): JQuery {
  const { node } = dialog;
  const filtered = dialog.examined.settings.humFilter;
  if (!found) return line(node._(filtered ? "hum.filtered" : "hum.none"), "hint");
  const text = line(node._("hum.found", { size: peakMicrotesla.toPrecision(2), hertz: mainsHz }));
  return filtered ? text : text.append(smallButton(node._("hum.offer"), () => dialog.set({ humFilter: true })));
}

/** A live reading, the hum and the self-test's verdict, or the error with its cure. */
function testSensor(dialog: SensorDialog, sampling: Sampling, panel: JQuery, restart: () => void): void {
  const { node } = dialog;
  const reading = $("<div>");
  const verdict = $("<div>");
  const hum = $("<div>");
  const note = $("<div>");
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
    reading
      .empty()
      .append(
        figures(
          Object.entries<number>(latest).map(([name, value]) => [node._(`channel.${name}`), `${value.toFixed(2)} µT`]),
        ),
      );
    const about = isSimulated(news) ? news.source : news.shared && "shared";
    note.empty().append(about ? line(node._(`live.${about}`), "hint") : []);
    if (news.hum && JSON.stringify(news.hum) !== shownHum) hum.empty().append(humLine(dialog, news.hum));
    shownHum = JSON.stringify(news.hum);
    if (tested) return;
    tested = true;
    live.selfTest().then(
      ({ ok, text }) => verdict.empty().append(line(text, ok ? "good" : "bad")),
      (error: Error) => failed(error.message),
    );
  }

  const live = sampling.start({ update, failed, restart, ended: () => panel.empty(), options: { hum: true } });
  panel.append(reading.append(line(node._("live.waiting"), "hint")), verdict, hum, note);
}

/** The Test button. What it shows follows each edit. */
export function addTest(dialog: SensorDialog, sampling: Sampling): void {
  const panel = $("#rm3100-reading");
  function test(): void {
    if (dialog.examined.settings.interface !== "replay") return testSensor(dialog, sampling, panel, test);
    const result = $("<div>").append(line(dialog.node._("live.waiting"), "hint"));
    sampling.hold({ restart: test, ended: () => panel.empty() });
    panel.append(result);
    void recordingLines(dialog).then((lines) => result.empty().append(lines)[0].scrollIntoView({ block: "nearest" }));
  }
  $("#rm3100-test").on("click", test);
}
