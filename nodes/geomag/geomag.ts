import type { NodeAPI } from "node-red";
import { round } from "../../lib/numbers";
import { geomagFindings, type Outlook } from "../../lib/geomag/alerts";
import { Observatory } from "../../lib/geomag/observatory";
import { geomagSchema } from "../../lib/geomag/settings";
import { parseSettings } from "../../lib/settings/schema";
import { faultText, levelText, stepText } from "../../lib/geomag/text";
import { MINUTE_MS } from "../../lib/geomag/standard/minute-filter";
import { byAxis, magnitude, vectorOf } from "../../lib/signal/vector";
import { Rm3100Error } from "../../lib/errors";
import { parseReference } from "../../lib/geomag/reference";
import type { GeomagState, Level, Report } from "../../lib/report/types";
import { positionOf } from "../../lib/sensor/settings";
import type { FaultNotice } from "../../lib/state/fault-notices";
import { commandOf, type Context, type Message } from "../common/context";
import { withFullPath } from "../common/paths";
import type { Fill } from "../common/status";
import type { Behaviour, Refusal } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";
import { withActivity } from "./latest";

const FILLS = { green: "green", yellow: "yellow", amber: "yellow", red: "red" } satisfies Record<Level, Fill>;

function faultParts(name: string, { error, restored }: FaultNotice): Message {
  const text = faultText(name, error);
  return {
    payload: text,
    geomag: {
      state: error ? "fault" : "recovered",
      text,
      ...(error && { code: error.code }),
      ...(restored && { restored }),
    },
  };
}

const refusal: Refusal = (notice, topic) => [
  null,
  null,
  null,
  { topic, timestamp: Date.now(), ...faultParts(topic, notice) },
];

interface Kept {
  latest: GeomagState;
  outlook: Outlook | undefined;
}

/** `kept` has the last state of each node, since its first minute after a deploy takes two to come. */
function geomag(RED: NodeAPI, context: Context, kept: Map<string, Kept>): Behaviour {
  const { node, sensor, status } = context;
  const settings = parseSettings(geomagSchema, withFullPath(RED, context.properties, "logFolder"));
  const { name } = context;
  const key = `${node.id} ${sensor.options.id} ${sensor.settings.interface}`;
  const earlier = sensor.settings.interface === "replay" ? undefined : kept.get(key);
  let latest = earlier?.latest ?? { blocks: [] };
  const outlook = (): Outlook | undefined => observatory.outlook ?? earlier?.outlook;
  const report = (): Report<"geomag"> => context.reportOf("geomag", latest);
  /** A local step, until the next activity message has carried it. */
  let news = {};
  const observatory: Observatory = new Observatory(
    sensor,
    settings,
    {
      minute({ index, nanotesla }, deviation) {
        const [x, y, z] = nanotesla;
        latest = { ...latest, timestamp: index * MINUTE_MS, deviation: byAxis(deviation) };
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
        latest = withActivity(latest, index, activity);
        context.reportChanged();
        const { held, level, k, capLowered } = activity;
        const text = `K${k} ${level}`;
        const capped = status.fits(`${text}, capped`) ? `${text}, capped` : `K${k} capped`;
        status.live(() => (held ? ["blue", held] : [FILLS[level], capLowered ? capped : text]));
      },
      levelChange(index, activity, from, kp) {
        const text = levelText(name, activity, from, {
          position: positionOf(sensor.settings),
          timestamp: index * MINUTE_MS,
          kp,
        });
        node.send([null, null, context.message({ ...activity, text }, index * MINUTE_MS)]);
        latest = { ...latest, confirmed: activity.confirmed };
        context.reportChanged();
      },
      fault: (notice) => node.send([null, null, null, { ...context.message({}), ...faultParts(name, notice) }]),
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
    input(msg) {
      const command = commandOf(msg, ["reference", "report"]);
      if (!command)
        throw new Rm3100Error(
          "RM3100_SETTINGS",
          'msg.command is missing. Set it to "reference", with {kp} in msg.payload, or to "report".',
        );
      if (command === "reference") observatory.refer(parseReference(msg.payload));
      // For a Complete node, as the alarm and the meter do.
      else Object.assign(msg, context.message(report()), { geomag: report() });
    },
    report,
    findings: () => geomagFindings(outlook(), sensor.state.phase === "fault"),
    close(removed) {
      if (removed) kept.delete(key);
      else kept.set(key, { latest, outlook: outlook() });
      return observatory.close();
    },
  };
}

export = (RED: NodeAPI): void => {
  const kept = new Map<string, Kept>();
  registerSensorNode(RED, "rm3100-geomag", { build: (context) => geomag(RED, context, kept), refusal });
};
