import { line, svg } from "../../common/editor/elements";

export const TRACE_POINTS = 300;
/** Noise alone should look like a flat line. */
const LEAST_SPAN_MICROTESLA = 0.5;

/** One channel's recent values, scaled so that they and the limits all show. */
export function strip(label: string, values: number[], limits: number[]): JQuery {
  const lowest = Math.min(...values, ...limits);
  const highest = Math.max(...values, ...limits);
  const span = 1.25 * Math.max(highest - lowest, LEAST_SPAN_MICROTESLA);
  const heightOf = (value: number): number => 50 - (100 * (value - (lowest + highest) / 2)) / span;
  const points = values.map((value, index) => `${TRACE_POINTS - values.length + index},${heightOf(value)}`);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${TRACE_POINTS} 100`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    ...limits.map((limit) => svg("path", { class: "rm3100-limit", d: `M0,${heightOf(limit)}H${TRACE_POINTS}` })),
    svg("polyline", { points: points.join(" ") }),
  );
  const reading = line(`${values[values.length - 1].toFixed(2)} µT`, "value");
  return $('<div class="rm3100-strip">').append($("<div>").append(line(label, "hint"), reading), picture);
}
