import type { TrialView } from "../../../lib/meter/trial";
import { SWING_MICROTESLA } from "../../../lib/meter/tuning";
import type { MeterDialog } from "./meter-dialog";
import { figures, line, svg } from "../../common/editor/elements";
import { followSensor } from "../../common/editor/follow";
import { isSimulated } from "../../common/editor/live";
import { addSpeedLimit } from "./speed-limit";

const LEAST_SPAN_MICROTESLA = 6;

/** The key of the sentence that judges the signal, and its colour. */
function verdictOf({ condition, swing = 0 }: TrialView): [key: string, kind: "good" | "bad" | "plain"] {
  if (condition === "learning") return ["waiting", "plain"];
  if (condition !== "counting") return [condition, "bad"];
  return swing < SWING_MICROTESLA.good ? ["fair", "plain"] : ["good", "good"];
}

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
  const showSpeedLimit = addSpeedLimit(dialog);
  let turns: number | undefined;

  function show(...content: JQuery[]): void {
    panel.empty().append(content);
  }

  function view(trial: TrialView, note: string): JQuery {
    const { points, swing, fractions } = trial;
    const [key, kind] = verdictOf(trial);
    const facts = figures([
      [node._("pattern.swing"), swing === undefined ? "–" : `${swing.toFixed(1)} µT`],
      [node._("pattern.turns"), turns!.toFixed(fractions ? 2 : 1)],
    ]);
    const words = $("<div>").append(
      facts,
      line(node._(`pattern.${key}`), kind),
      swing && !fractions ? line(node._("pattern.halves"), "hint") : [],
      line(note, "hint"),
    );
    return $('<div class="rm3100-pattern">').append(picture(points, node._("pattern.picture")), words);
  }

  followSensor(dialog, () => ({ meter: true }), {
    restarted(hasSensor) {
      turns = undefined;
      showSpeedLimit(undefined);
      show(line(node._(hasSensor ? "live.waiting" : "live.noSensor"), "hint"));
    },
    failed: (message) => show(line(message, "bad")),
    update(update) {
      turns = update.meter!.turns;
      showSpeedLimit(update.meter);
      show(
        update.error
          ? line(update.error, "bad")
          : view(update.meter!, isSimulated(update) ? node._(`live.${update.source}`) : ""),
      );
    },
  });
  return () => turns;
}
