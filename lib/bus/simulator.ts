import { systemClock } from "../clock";
import { SimulatedBus } from "../simulator/bus";
import { SimulatedChip } from "../simulator/chip";
import { scenarioField } from "../simulator/scenarios";
import type { Connection } from "./connection";

export function connect(): Connection {
  const startedAtMs = systemClock.nowMs();
  const chip = new SimulatedChip(systemClock, Math.floor(startedAtMs));
  return {
    bus: new SimulatedBus(chip),
    simulate({ scenario, background }) {
      chip.catchUp();
      chip.field = (timeMs) => scenarioField(scenario, background, (timeMs - startedAtMs) / 1000);
    },
  };
}
