import type { NodeAPI } from "node-red";
import { round } from "../../lib/numbers";
import { Observatory } from "../../lib/geomag/observatory";
import { geomagSchema } from "../../lib/geomag/settings";
import { parseSettings } from "../../lib/settings/schema";
import { levelText } from "../../lib/geomag/activity";
import { MINUTE_MS } from "../../lib/geomag/minute-filter";
import { byAxis, magnitude } from "../../lib/vector";
import type { Context } from "../common/context";
import { type Behaviour, registerSensorNode } from "../common/sensor-node";

function geomag(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const observatory = new Observatory(
    sensor,
    parseSettings(geomagSchema, context.properties),
    {
      minute({ index, nanotesla }) {
        const [x, y, z] = nanotesla;
        const total = Number.isNaN(z) ? {} : { f: round(magnitude(nanotesla), 2) };
        node.send([
          context.message({ ...byAxis(nanotesla), h: round(Math.hypot(x, y), 2), ...total }, index * MINUTE_MS),
          null,
          null,
        ]);
      },
      activity(index, activity) {
        node.send([null, context.message({ ...activity }, index * MINUTE_MS), null]);
        status.live(() => [activity.level === "green" ? "green" : "yellow", `K${activity.k} ${activity.level}`]);
      },
      levelChange(index, activity, from) {
        const text = levelText(node.name || context.topic, activity, from);
        node.send([null, null, context.message({ ...activity, text }, index * MINUTE_MS)]);
      },
      state: (state) => context.showState(state, true, "collecting"),
      warning: (text) => node.warn(text),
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

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-geomag", geomag);
