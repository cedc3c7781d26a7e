import type { NodeAPI } from "node-red";
import { asRm3100Error, type Rm3100Error } from "../../lib/errors";
import { ErrorLimiter } from "../../lib/input/error-limiter";
import { Input } from "../../lib/input/input";
import { inputSchema } from "../../lib/input/settings";
import type { SensorUser } from "../../lib/sensor/user";
import { parseSettings } from "../../lib/settings/schema";
import type { Context, Message } from "../common/context";
import type { Behaviour } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";
import type { Fill } from "../common/status";

const KINDS = { json: "JSON", delimited: "CSV", labelled: "labels", iaga: "IAGA", long: "rows" };

function rateText(periodMs: number): string {
  if (!(periodMs > 0)) return "";
  return periodMs > 1500
    ? ` /${Math.round(periodMs / 1000)} s`
    : ` ${Number((1000 / periodMs).toPrecision(periodMs < 10 ? 3 : 2))} Hz`;
}

function inputNode(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const limiter = new ErrorLimiter(sensor.clock);
  const user: SensorUser = { onState: (state) => context.showState(state, false) };
  let latest: Message = {};

  function summary(): [Fill, string] {
    const { kind, units, isGuess } = input.understanding!;
    return [
      "green",
      `${KINDS[kind]} ${units[0].replace("uT", "µT").replace("counts", "raw")}${isGuess ? "?" : ""}${rateText(sensor.periodMs)}`,
    ];
  }

  function report(error: Rm3100Error): void {
    status.live(() => ["yellow", "unreadable input"]);
    const passed = limiter.pass(error);
    if (passed) node.error(passed, latest);
  }

  const input: Input = new Input(sensor, parseSettings(inputSchema, context.properties), {
    unreadable: report,
    reading: () => status.live(summary),
    warning: (text) => node.warn(text),
  });

  return {
    start: () => sensor.join(user),
    input(msg) {
      latest = msg;
      try {
        input.receive(msg);
      } catch (error) {
        report(asRm3100Error(error, "RM3100_RECORDING"));
      }
    },
    answer: () => input.view,
    close() {
      input.close();
      return sensor.leave(user);
    },
  };
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-input", { build: inputNode });
