import { systemClock } from "../clock";
import { SimulatedBus } from "../simulator/bus";
import { SimulatedChip } from "../simulator/chip";
import { scenarioField, withIron } from "../simulator/scenarios";
import { vectorOf } from "../signal/vector";
import type { Connection } from "./connection";

const HUM_DIRECTION = [2 / 3, 1 / 3, 2 / 3];

export function connect(): Connection {
  const startedAtMs = systemClock.nowMs();
  const chip = new SimulatedChip(systemClock, Math.floor(startedAtMs));
  return {
    bus: new SimulatedBus(chip),
    simulate({ scenario, background, hum, iron }) {
      chip.catchUp();
      chip.hum = { hertz: hum.hertz, peaks: vectorOf((axis) => hum.microtesla * HUM_DIRECTION[axis]) };
      chip.field = (timeMs) => {
        const field = scenarioField(scenario, background, (timeMs - startedAtMs) / 1000);
        return iron ? withIron(field) : field;
      };
    },
  };
}
