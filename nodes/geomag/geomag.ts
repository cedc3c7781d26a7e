import type { NodeAPI } from "node-red";
import { round } from "../../lib/numbers";
import { Observatory } from "../../lib/geomag/observatory";
import { geomagSchema } from "../../lib/geomag/settings";
import { parseSettings } from "../../lib/settings/schema";
import type { Level } from "../../lib/geomag/activity";
import { levelText, stepText } from "../../lib/geomag/text";
import { MINUTE_MS } from "../../lib/geomag/standard/minute-filter";
import { byAxis, magnitude, vectorOf } from "../../lib/signal/vector";
import type { Context } from "../common/context";
import { withFullPath } from "../common/paths";
import type { Fill } from "../common/status";
import type { Behaviour } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";

const FILLS = { green: "green", yellow: "yellow", amber: "yellow", red: "red" } satisfies Record<Level, Fill>;

function geomag(RED: NodeAPI, context: Context): Behaviour {
  const { node, sensor, status } = context;
  const settings = parseSettings(geomagSchema, withFullPath(RED, context.properties, "logFolder"));
  /** A local step, until the next activity message has carried it. */
  let news = {};
  const observatory = new Observatory(
    sensor,
    settings,
    {
      minute({ index, nanotesla }, deviation) {
        const [x, y, z] = nanotesla;
        const total = Number.isNaN(z) ? {} : { f: round(magnitude(nanotesla), 2) };
        node.send([
          context.message(
            { ...byAxis(nanotesla), h: round(Math.hypot(x, y), 2), ...total, deviation: byAxis(deviation) },
            index * MINUTE_MS,
          ),
          null,
          null,
        ]);
      },
      step(step) {
        const text = stepText(step);
        news = {
          step: { ...byAxis(vectorOf((axis) => round(step.jump[axis], 2))), timestamp: step.index * MINUTE_MS, text },
        };
        node.warn(text);
      },
      activity(index, activity) {
        node.send([null, context.message({ ...activity, ...news }, index * MINUTE_MS), null]);
        news = {};
        status.live(() =>
          activity.held ? ["blue", activity.held] : [FILLS[activity.level], `K${activity.k} ${activity.level}`],
        );
      },
      levelChange(index, activity, from) {
        const text = levelText(node.name || context.topic, activity, from);
        node.send([null, null, context.message({ ...activity, text }, index * MINUTE_MS)]);
      },
      state: (state) => context.showState(state, true, "collecting"),
      warning: (text) => node.warn(text),
      trace: context.tracer(settings),
      problem: (error) => context.report(error),
    },
    context.state,
  );

  return {
    start() {
      sensor.join(observatory);
      sensor.listen(observatory);
    },
    close: () => observatory.close(),
  };
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-geomag", { build: (context) => geomag(RED, context) });
