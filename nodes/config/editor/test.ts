import type { PreviewUpdate } from "../../common/preview-update";
import { line } from "../../common/editor/elements";
import { isSimulated } from "../../common/editor/live";
import type { Sampling, SensorDialog } from "./sampling";

/** A live reading and the self-test's verdict, or the error with its cure. */
export function addTest({ node }: SensorDialog, sampling: Sampling): void {
  const panel = $("#rm3100-reading");

  $("#rm3100-test").on("click", () => {
    const [reading, verdict, note] = [$("<div>"), $("<div>"), $("<div>")];
    let tested = false;

    function failed(message: string): void {
      tested = false;
      verdict.add(note).empty();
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
      if (tested || news.source === "replay") return;
      tested = true;
      live.selfTest().then(
        ({ ok, text }) => verdict.empty().append(line(text, ok ? "good" : "bad")),
        (error: Error) => failed(error.message),
      );
    }

    const live = sampling.start({ update, failed }, () => panel.empty());
    panel.append(reading.append(line(node._("live.waiting"), "hint")), verdict, note);
  });
}
