import { type meterSchema, WEAK_SWING_MICROTESLA } from "../../../lib/meter/settings";
import type { TrialView } from "../../../lib/meter/trial";
import type { Dialog } from "../../common/editor/dialog";
import { figures, line, svg } from "../../common/editor/elements";
import { followSensor } from "../../common/editor/follow";
import { isSimulated } from "../../common/editor/live";

export type MeterDialog = Dialog<typeof meterSchema.fields>;

const LEAST_SPAN_MICROTESLA = 6;
const GOOD_SWING_MICROTESLA = 6;

function picture(points: number[][], label: string): SVGElement {
  const ranges = [0, 1].map((axis) => [
    Math.min(...points.map((point) => point[axis])),
    Math.max(...points.map((point) => point[axis])),
  ]);
  const span = 1.15 * Math.max(LEAST_SPAN_MICROTESLA, ...ranges.map(([low, high]) => high - low));
  const placed = points.map((point) =>
    ranges.map(([low, high], axis) => (100 * (point[axis] - (low + high) / 2)) / span),
  );
  const [cx, cy] = placed.at(-1) ?? [0, 0];
  return svg(
    "svg",
    { viewBox: "-50 -50 100 100", role: "img", "aria-label": label },
    svg("polyline", { points: placed.join(" ") }),
    svg("circle", { cx, cy, r: 3 }),
  );
}

/** Shows the live pattern, its strength and the count. Returns a function that gives that count. */
export function addPatternView(dialog: MeterDialog): () => number | undefined {
  const { node } = dialog;
  const panel = $("#rm3100-pattern");
  let turns: number | undefined;

  function show(...content: JQuery[]): void {
    panel.empty().append(content);
  }

  function view({ points, swing, fractions }: TrialView, note: string): JQuery {
    const strength =
      swing === undefined
        ? "waiting"
        : swing < WEAK_SWING_MICROTESLA
          ? "weak"
          : swing < GOOD_SWING_MICROTESLA
            ? "fair"
            : "good";
    const facts = figures([
      [node._("pattern.swing"), swing === undefined ? "–" : `${swing.toFixed(1)} µT`],
      [node._("pattern.turns"), turns!.toFixed(fractions ? 2 : 1)],
    ]);
    const verdict = line(
      node._(`pattern.${strength}`),
      strength === "good" ? "good" : strength === "weak" ? "bad" : "plain",
    );
    const words = $("<div>").append(
      facts,
      verdict,
      swing && !fractions ? line(node._("pattern.halves"), "hint") : [],
      line(note, "hint"),
    );
    return $('<div class="rm3100-pattern">').append(picture(points, node._("pattern.picture")), words);
  }

  followSensor(dialog, () => ({ meter: true }), {
    restarted(hasSensor) {
      turns = undefined;
      show(line(node._(hasSensor ? "live.waiting" : "live.noSensor"), "hint"));
    },
    failed: (message) => show(line(message, "bad")),
    update(update) {
      turns = update.meter!.turns;
      show(
        update.error
          ? line(update.error, "bad")
          : view(update.meter!, isSimulated(update) ? node._(`live.${update.source}`) : ""),
      );
    },
  });
  return () => turns;
}
