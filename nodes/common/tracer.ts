import type { Node } from "node-red";
import type { Sensor } from "../../lib/sensor/sensor";
import type { Trace } from "../../lib/trace";

/** A trace that is left on must not fill the disk. */
const LIMIT = { lines: 300, perMs: 60_000 };

/** Writes a node's decisions to Node-RED's log, each with the time of the sample that led to it. */
export function tracerFor(node: Node, sensor: Sensor): NonNullable<Trace> {
  let windowEndMs = -Infinity;
  let lines = 0;
  return (text) => {
    const nowMs = sensor.clock.nowMs();
    if (nowMs > windowEndMs) {
      windowEndMs = nowMs + LIMIT.perMs;
      lines = 0;
    }
    lines++;
    const time = new Date(sensor.latestTimestamp ?? sensor.clock.wallMs()).toJSON();
    if (lines <= LIMIT.lines) node.log(`trace ${time} ${text}`);
    else if (lines === LIMIT.lines + 1) node.log("trace: further decisions are left out for up to a minute.");
  };
}
