import type { NodeAPI } from "node-red";
import { AlarmWatch } from "../../lib/alarm/watch";
import { fieldPayload, sampleDetails } from "../../lib/sensor/message";
import { alarmSchema } from "../../lib/alarm/settings";
import { parseSettings, withChanges } from "../../lib/settings/schema";
import type { Breach } from "../../lib/alarm/rules";
import { verdictText } from "../../lib/alarm/text";
import type { Sample } from "../../lib/sensor/sample";
import { magnitude } from "../../lib/vector";
import {
  type Behaviour,
  commandOf,
  type Context,
  type Message,
  type Refusal,
  registerSensorNode,
} from "../common/sensor-node";
import { microteslaText } from "../common/status";

type AlarmState = "raised" | "cleared" | "fault" | "recovered";

const faultText = (name: string, reason: string): string => `${name}: the magnetic alarm is not watching. ${reason}`;

function alarm(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const name = node.name || context.topic;
  let { properties } = context;

  function message(state: AlarmState, text: string, breaches: Breach[] = [], sample?: Sample): Message {
    const { mode, output } = watch.settings;
    // A fault has no field, and an old one would pass for a reading.
    const field = sample ? fieldPayload(sample.field) : {};
    const payload = { field, text, boolean: state === "raised" || state === "fault" }[output];
    return {
      ...context.message(payload, sample?.timestamp),
      ...(sample && { rm3100: sampleDetails(sensor, sample) }),
      alarm: { state, mode, engine: watch.engine, breaches, text },
    };
  }

  function show(): void {
    const { raised, engine, lastSample } = watch;
    // A chip that watches alone sends no values to show.
    const calm = (): string =>
      lastSample && engine === "host" ? microteslaText(magnitude(lastSample.field)) : "watching";
    status.live(() => (raised ? ["yellow", "raised"] : ["green", calm()]));
  }

  const watch: AlarmWatch = new AlarmWatch(sensor, parseSettings(alarmSchema, properties), {
    judged: show,
    verdict(verdict, sample) {
      const msg = message(verdict.state, verdictText(name, verdict), verdict.breaches, sample);
      node.send(verdict.state === "raised" ? [msg, null, null] : [null, msg, null]);
    },
    state(state) {
      const outage = context.showState(state, true, watch.raised ? "raised" : "watching");
      if (outage === "ended") node.send([null, null, message("recovered", `${name}: the sensor works again.`)]);
      if (outage !== "began" || state.phase !== "fault") return;
      const msg = message("fault", faultText(name, state.error.message));
      node.send([null, null, { ...msg, alarm: { ...(msg.alarm as object), code: state.error.code } }]);
    },
    warning: (text) => node.warn(text),
  });

  return {
    start: () => watch.start(),
    input(msg) {
      const command = commandOf(msg, ["reset", "configure"]);
      if (command === "reset") watch.reset();
      if (command !== "configure") return;
      const changed = withChanges(properties, msg.settings, Object.keys(alarmSchema.fields));
      watch.configure(parseSettings(alarmSchema, changed));
      properties = changed;
    },
    close: () => sensor.leave(watch),
  };
}

/** An alarm that could not start must not pass for a quiet one either. */
const refusal: Refusal = ({ code, message }, topic) => {
  const text = faultText(topic, message);
  return [
    null,
    null,
    { topic, payload: text, timestamp: Date.now(), alarm: { state: "fault", breaches: [], text, code } },
  ];
};

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-alarm", alarm, refusal);
