import type { NodeAPI } from "node-red";
import { detect, type Detection } from "../../lib/sensor/detection";
import type { SensorNode } from "../common/sensor-node";
import { Previews } from "./preview";
import { sharedRegistry } from "../../lib/sensor/sources/registry";
import { summariseRecording } from "../../lib/sensor/sources/recording";
import { withFullPath } from "../common/paths";
import { alarmSchema } from "../../lib/alarm/settings";
import type { Kept } from "../../lib/calibration/kept";
import { calibrateSchema } from "../../lib/calibration/settings";
import { examine, isEnvReference, parseSettings, type Properties } from "../../lib/settings/schema";
import { sensorSchema } from "../../lib/sensor/settings";
import { type ConfigNode, configNodeOf } from "../common/config-node";
import { objectOf, router } from "../common/routes";

const WITH_BUTTON = ["rm3100-measure", "rm3100-selftest"];

/**
 * The editor's routes, under `rm3100/`. `settings` in a body are a config node's properties.
 *
 * - `POST detect` {settings}: the buses, and the chips on them.
 * - `POST previews` {settings, fit?, hum?, alarm?, meter?}: starts live readings, and gives their `id`.
 * - `POST previews/:id/update`: the readings since the last call.
 * - `POST previews/:id/selftest`: the self-test's report.
 * - `DELETE previews/:id`: ends them.
 * - `POST recording` {settings}: how the recording would be read.
 * - `POST kept` {settings}: the kept calibration, if any. `DELETE kept/:id` forgets that of a config node.
 * - `POST nodes/:id/ask`: a deployed node's answer to its dialog.
 * - `POST nodes/:id/trigger`: presses a node's button.
 */
export function addRoutes(RED: NodeAPI): void {
  const previews = new Previews(sharedRegistry);
  let detecting: Promise<Detection> | undefined;

  const route = router(RED);

  function deployedNode(body: Properties): ConfigNode | undefined {
    return configNodeOf(RED, objectOf(body.settings, "settings").id);
  }

  /** A dialog's values, with variables resolved as they would be for its deployed node. */
  function sensorProperties(body: Properties): Properties {
    const given = objectOf(body.settings, "settings");
    const node = deployedNode(body);
    const resolve = (value: unknown): unknown =>
      (isEnvReference(value) && (RED.util.evaluateNodeProperty(value.slice(2, -1), "env", node!, {}) as unknown)) ||
      value;
    const names = ["name", ...Object.keys(sensorSchema.fields)];
    return withFullPath(RED, Object.fromEntries(names.map((name) => [name, resolve(given[name])])), "replayFile");
  }

  /** The kept calibration that a deploy of the dialog's values would use. */
  function keptFor(body: Properties): Kept | undefined {
    return deployedNode(body)?.kept?.keptFor(examine(sensorSchema, sensorProperties(body)).settings);
  }

  route("post", "kept", (body) => ({ kept: keptFor(body), deployed: deployedNode(body)?.kept?.current !== undefined }));
  route("delete", "kept/:id", (_, id) => {
    const kept = configNodeOf(RED, id)?.kept;
    kept?.forget();
    return kept && {};
  });
  route("post", "detect", (body) => {
    const { i2cBus } = parseSettings(sensorSchema, { i2cBus: sensorProperties({ settings: {}, ...body }).i2cBus });
    // One search at a time: a second caller gets the same answer.
    detecting ??= detect(sharedRegistry, i2cBus).finally(() => {
      detecting = undefined;
    });
    return detecting;
  });
  route("post", "recording", (body) =>
    summariseRecording(parseSettings(sensorSchema, { ...sensorProperties(body), interface: "replay" })),
  );
  route("post", "previews", (body) => {
    const fit = body.fit === undefined ? undefined : parseSettings(calibrateSchema, { fit: body.fit }).fit;
    const alarm = body.alarm === undefined ? undefined : examine(alarmSchema, objectOf(body.alarm, "alarm")).settings;
    const properties = sensorProperties(body);
    const calibration = keptFor(body)?.result ?? properties.calibration;
    return {
      id: previews.start(
        { ...properties, calibration },
        { fit, alarm, hum: body.hum === true, meter: body.meter === true },
        () => deployedNode(body)?.sensor,
      ),
    };
  });
  route("post", "previews/:id/update", (_, id) => previews.renew(id)?.update());
  route("post", "previews/:id/selftest", (_, id) => previews.renew(id)?.selfTest());
  route("delete", "previews/:id", (_, id) => previews.end(id).then(() => ({})));
  route("post", "nodes/:id/ask", (body, id) => {
    const node: SensorNode | null = RED.nodes.getNode(id);
    const answer = node?.type.startsWith("rm3100-") ? node.answer?.(body) : undefined;
    // Dialogs ask again and again, and a browser logs each 404.
    return answer ?? (body.ifRunning === true ? { isStopped: true } : undefined);
  });
  route("post", "nodes/:id/trigger", (_, id) => {
    const node = RED.nodes.getNode(id);
    if (!WITH_BUTTON.includes(node?.type)) return undefined;
    node.receive({});
    return {};
  });
}
