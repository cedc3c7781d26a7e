import { line, svg } from "./elements";

export const TRACE_POINTS = 300;
/** Noise alone should look like a flat line. */
const LEAST_SPAN_MICROTESLA = 0.5;

/** Values over time, scaled so that they and the limits all show. Fewer than `width` values are drawn at the right. */
export function chart(label: string, values: number[], limits: number[], width = values.length): SVGElement {
  const lowest = Math.min(...values, ...limits);
  const highest = Math.max(...values, ...limits);
  const span = 1.25 * Math.max(highest - lowest, LEAST_SPAN_MICROTESLA);
  const heightOf = (value: number): number => 50 - (100 * (value - (lowest + highest) / 2)) / span;
  const points = values.map((value, index) => `${width - values.length + index},${heightOf(value)}`);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} 100`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    ...limits.map((limit) => svg("path", { class: "rm3100-limit", d: `M0,${heightOf(limit)}H${width}` })),
    svg("polyline", { points: points.join(" ") }),
  );
}

/** One channel's recent values, with the latest as a number. */
export function strip(label: string, values: number[], limits: number[]): JQuery {
  const picture = chart(label, values, limits, TRACE_POINTS);
  const reading = line(`${values[values.length - 1].toFixed(2)} µT`, "value");
  return $('<div class="rm3100-strip">').append($("<div>").append(line(label, "hint"), reading), picture);
}
