import type { NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { asRm3100Error, Rm3100Error } from "../../lib/errors";
import type { SensorUser } from "../../lib/sensor/user";
import { calibrateSchema } from "../../lib/calibration/settings";
import { parseSettings } from "../../lib/settings/schema";
import { requireAxes } from "../../lib/sensor/settings";
import { Calibrator, modelStrength } from "../../lib/calibration/calibrator";
import { FitPace } from "../../lib/calibration/pace";
import type { ConfigNode } from "../common/config-node";
import { commandOf, type Context, type Message } from "../common/context";
import type { Behaviour } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";

function calibrate(context: Context, { kept }: ConfigNode): Behaviour {
  const { node, sensor, status } = context;
  const { fit, fieldStrength, apply, keep, onStart } = parseSettings(calibrateSchema, context.properties);
  let calibrator: Calibrator | undefined;
  let lastTimestamp = Date.now();
  let pace = new FitPace(systemClock);
  const strength = (): number | undefined => fieldStrength ?? modelStrength(sensor.model.fieldAt(lastTimestamp), fit);
  const checkAxes = (): void => requireAxes(sensor.settings, fit === "3d" ? "xyz" : "xy", `A ${fit} fit`);
  checkAxes();

  function collect(wanted: boolean): void {
    calibrator = wanted ? new Calibrator(fit, sensor.settings.orientation) : undefined;
    pace = new FitPace(systemClock);
    sensor.listen(user, wanted);
    if (sensor.state.phase === "ready") status.live(() => (wanted ? ["blue", "collecting"] : ["green", "ready"]));
  }

  /** A refusal leaves the readings in place, so that more turning can add to them. */
  function finish(): Message {
    if (!calibrator)
      throw new Rm3100Error("RM3100_CALIBRATION", 'Nothing is being collected. Send msg.command "start" first.');
    const result = calibrator.finish(strength());
    // The flow gets an object of its own to change.
    if (apply) sensor.configure({ calibration: structuredClone(result) });
    if (keep) kept?.keep(structuredClone(result));
    collect(false);
    status.live(() => ["green", "calibrated"]);
    return context.message(result, lastTimestamp);
  }

  const user: SensorUser = {
    onSample({ uncorrected, timestamp }) {
      if (!calibrator) return;
      lastTimestamp = timestamp;
      calibrator.cloud.add(uncorrected);
      if (!pace.due) return;
      const { result, ...progress } = pace.run(() => calibrator!.assess(strength()));
      node.send([null, context.message({ ...progress, ready: result !== undefined }, timestamp)]);
      status.live(() => ["blue", `${Math.round(100 * progress.coverage)}% covered`]);
    },
    onState(state) {
      try {
        if (state.phase === "finished" && calibrator) node.send([finish(), null]);
      } catch (error) {
        context.report(asRm3100Error(error, "RM3100_CALIBRATION"));
      }
      context.showState(state, calibrator !== undefined, calibrator ? "collecting" : "ready");
    },
  };

  return {
    start() {
      sensor.join(user);
      if (onStart) collect(true);
    },
    input(msg, send) {
      const command = commandOf(msg, ["start", "finish", "cancel", "forget"]);
      if (!command)
        throw new Rm3100Error("RM3100_SETTINGS", "msg.command is missing. Set it to start, finish, cancel or forget.");
      if (command === "forget") return kept?.forget();
      if (command === "cancel") return collect(false);
      if (command === "start") {
        checkAxes();
        collect(true);
        return context.failInOutage();
      }
      // The command is spent: left in, it would upset the next node of this package.
      delete msg.command;
      send([Object.assign(msg, finish()), null]);
    },
    savesThroughConfig: keep,
    close: () => sensor.leave(user),
  };
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-calibrate", { build: calibrate });
