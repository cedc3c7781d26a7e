import type { NodeAPI } from "node-red";
import { runSelfTest } from "../../lib/selftest/report";
import type { SensorUser } from "../../lib/sensor/user";
import { parseSettings } from "../../lib/settings/schema";
import { selfTestSchema } from "../../lib/selftest/settings";
import type { Context, Message, Send } from "../common/context";
import type { Behaviour } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";

function selfTest(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const { timeout, periods, onStart } = parseSettings(selfTestSchema, context.properties);
  const user: SensorUser = { onState: (state) => context.showState(state, false) };

  async function run(msg: Message, send: Send): Promise<void> {
    const report = await runSelfTest(sensor, { timeoutUs: timeout, periods });
    // A test that a deploy cut short says nothing about the sensor.
    if (!sensor.has(user)) return;
    status.live(() => (report.ok ? ["green", "passed"] : ["red", "failed"]));
    Object.assign(msg, context.message(report));
    send(report.ok ? [msg, null] : [null, msg]);
  }

  return {
    start() {
      sensor.join(user);
      if (onStart) void run({}, (messages) => node.send(messages));
    },
    input: run,
    close: () => sensor.leave(user),
  };
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-selftest", { build: selfTest });
