import type { NodeAPI } from "node-red";
import type { SensorUser } from "../../lib/sensor/user";
import { Handovers } from "../../lib/measure/handover";
import { measureSchema, PER_MICROTESLA } from "../../lib/measure/settings";
import { parseSettings } from "../../lib/settings/schema";
import { requireAxes } from "../../lib/sensor/settings";
import { type FieldPayload, fieldPayload } from "../../lib/sensor/message";
import type { Sample } from "../../lib/sensor/sample";
import { averageStage, batchStage, intervalStage } from "../../lib/measure/stages";
import { magnitude } from "../../lib/signal/vector";
import { commandOf, type Context } from "../common/context";
import type { Behaviour } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";
import { microteslaText } from "../common/status";
import { gravityOf, type Measurement, Measurements } from "../../lib/measure/messages";

function measure(context: Context, handovers: Handovers<Measurement>): Behaviour {
  const { node, sensor, status } = context;
  const settings = parseSettings(measureSchema, context.properties);
  const { mode, average, interval, batch, heading, unit } = settings;
  const messages = new Measurements(sensor, context.topic, settings);
  let streaming = mode === "continuous";

  const handover = handovers.open(node.id, sensor);
  let emit = (message: Measurement): void => node.send(message);

  /** What was last sent. Until then it is the first sample. */
  let latest: Sample | undefined;
  let stage = batchStage(batch, (samples) => {
    latest = samples.at(-1);
    emit(batch > 1 ? messages.batch(samples) : messages.single(samples[0]));
  });
  if (interval > 0) stage = intervalStage(interval * 1000, stage);
  if (average > 1) stage = averageStage(average, stage);

  const show = ({ field }: Sample): void =>
    status.live(() => [
      "green",
      unit === "uT"
        ? microteslaText(magnitude(field))
        : `${Math.round(magnitude(field) * PER_MICROTESLA[unit])} ${unit}`,
    ]);

  const user: SensorUser = {
    // A mean or a batch can be a tenth of its length late.
    get maxLatencyMs() {
      return interval > 0 ? 100 * interval : ((average * batch - 1) * 100) / sensor.settings.rate;
    },
    onSample(sample) {
      if (!latest) context.reportChanged();
      latest ??= sample;
      stage.push(handover.counted(sample));
      show(sample);
    },
    onBreak: () => stage.flush(),
    onState(state) {
      if (state.phase === "finished") stage.flush();
      context.showState(state, streaming, streaming || mode === "trigger" ? "ready" : "stopped");
    },
    validateSettings: (settings) => requireAxes(settings, heading ? "xy" : "", "A heading"),
  };
  user.validateSettings?.(sensor.settings);

  function stream(wanted: boolean): void {
    streaming = wanted;
    sensor.listen(user, wanted);
    context.reportChanged();
    if (wanted) return context.failInOutage();
    handover.stopped();
    stage.flush();
    if (sensor.state.phase === "ready") status.state("grey", "stopped");
  }

  return {
    start() {
      for (const message of handover.unsent.splice(0)) emit(message);
      if (!streaming) handover.stopped();
      sensor.join(user);
      sensor.listen(user, streaming);
    },
    async input(msg, send) {
      const command = commandOf(msg, ["start", "stop", "configure"]);
      if (command === "configure") return sensor.configure(msg.settings);
      if (command) return stream(command === "start");
      const down = heading ? gravityOf(msg.gravity) : undefined;
      const sample = await sensor.measure(average);
      // The input's own topic is one of the properties that are kept, unless the node sets one.
      const topic = context.properties.topic || msg.topic === undefined || msg.topic === "" ? context.topic : msg.topic;
      send([Object.assign(msg, messages.single(sample, down), { topic })]);
      if (sensor.state.phase === "ready") show(sample);
      latest = sample;
    },
    report() {
      const stopped = mode === "continuous" && !streaming ? { stopped: true as const } : {};
      if (!latest) return context.reportOf("measure", stopped);
      const { payload, rm3100 } = messages.single(latest);
      const { heading, temperature } = payload as FieldPayload;
      return context.reportOf("measure", {
        ...fieldPayload(latest.field),
        heading,
        north: rm3100.north,
        temperature,
        ...stopped,
      });
    },
    close(removed) {
      // A message sent while the flow stops would be lost, so the node's next run sends what is held.
      if (!removed) emit = handover.leave();
      stage.flush();
      return sensor.leave(user);
    },
  };
}

export = (RED: NodeAPI): void => {
  const handovers = new Handovers<Measurement>();
  registerSensorNode(RED, "rm3100-measure", { build: (context) => measure(context, handovers) });
};
