import { join } from "node:path";
import type { NodeAPI } from "node-red";
import { quote, Rm3100Error } from "../../lib/errors";
import { Recorder } from "../../lib/recorder/recorder";
import { recordSchema } from "../../lib/recorder/settings";
import { LATEST_DATE_MS } from "../../lib/recording/parse/times";
import { timestampOf } from "../../lib/recording/text/dates";
import { parseSettings } from "../../lib/settings/schema";
import type { Context } from "../common/context";
import { withFullPath } from "../common/paths";
import type { Behaviour } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";

function clipTimeOf(value: unknown): number | undefined {
  if (value === undefined || value === null) return undefined;
  const timestamp = timestampOf(value);
  if (timestamp >= 0 && timestamp < LATEST_DATE_MS) return timestamp;
  throw new Rm3100Error(
    "RM3100_SETTINGS",
    `msg.timestamp must be ms since 1970, not ${quote(value)}. Delete it to save a clip around now.`,
  );
}

function record(RED: NodeAPI, context: Context): Behaviour {
  const { node, sensor, status } = context;
  const settings = parseSettings(recordSchema, withFullPath(RED, context.properties, "folder"));
  const folder = settings.folder ?? join(RED.settings.userDir ?? ".", "rm3100");
  let diskWorks = true;

  function show(): void {
    const { state } = sensor;
    if (!diskWorks) return status.state("red", "cannot write");
    if (state.phase !== "ready") return;
    if (!recorder.clips) status.live(() => ["green", "recording"]);
    else status.live(() => (recorder.clips?.isSaving ? ["blue", "saving clip"] : ["green", "ready"]));
  }

  const recorder: Recorder = new Recorder(
    sensor,
    { ...settings, folder },
    { id: node.id, name: node.name || sensor.label },
    {
      finished(filename) {
        node.send({ ...context.message(filename), filename });
        show();
      },
      disk(error) {
        diskWorks = !error;
        if (error) context.report(error);
        else context.showState(sensor.state, false);
        show();
      },
      warning: (text) => node.warn(text),
      state(state) {
        context.showState(state, true);
        show();
      },
    },
    context.state,
  );

  return {
    start: () => recorder.start(),
    input(msg) {
      if (!recorder.clips) return;
      recorder.saveClip(clipTimeOf(msg.timestamp));
      show();
    },
    close: () => recorder.close(),
  };
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-record", { build: (context) => record(RED, context) });
