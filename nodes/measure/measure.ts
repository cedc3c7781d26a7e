import type { NodeAPI } from "node-red";
import type { SensorUser } from "../../lib/sensor/sensor";
import { measureSchema } from "../../lib/measure/settings";
import { parseSettings } from "../../lib/settings/schema";
import { requireAxes } from "../../lib/sensor/settings";
import type { Sample } from "../../lib/sensor/sample";
import { averageStage, batchStage, intervalStage } from "../../lib/measure/stages";
import { magnitude } from "../../lib/vector";
import { type Behaviour, commandOf, type Context, registerSensorNode } from "../common/sensor-node";
import { microteslaText } from "../common/status";
import { gravityOf, Measurements } from "../../lib/measure/messages";

function measure(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const { mode, average, interval, batch, heading } = parseSettings(measureSchema, context.properties);
  const messages = new Measurements(sensor, context.topic, heading);
  let streaming = mode === "continuous";

  let stage = batchStage(batch, (samples) =>
    node.send(batch > 1 ? messages.batch(samples) : messages.single(samples[0])),
  );
  if (interval > 0) stage = intervalStage(interval * 1000, stage);
  if (average > 1) stage = averageStage(average, stage);

  const show = ({ field }: Sample): void => status.live(() => ["green", microteslaText(magnitude(field))]);

  const user: SensorUser = {
    onSample(sample) {
      stage.push(sample);
      show(sample);
    },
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
    if (wanted) return;
    stage.flush();
    if (sensor.state.phase === "ready") status.state("grey", "stopped");
  }

  return {
    start() {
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
    },
    close: () => sensor.leave(user),
  };
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-measure", measure);
