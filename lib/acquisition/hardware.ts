import { type DrdyLine, openDrdyLine } from "../bus/drdy-line";
import { i2cAdvice, openI2c } from "../bus/i2c";
import { openSpi, SPI_ADVICE } from "../bus/spi";
import type { OpenBus } from "../chip/register-bus";
import { systemClock } from "../clock";
import { SimulatedBus } from "../simulator/bus";
import { SimulatedChip } from "../simulator/chip";
import { scenarioField } from "../simulator/scenarios";
import type { Device, DrdyWiring, Plan } from "./protocol";

export interface Connection {
  bus: OpenBus;
  absentAdvice?: string;
  /** For a connection that has settings of its own in the plan. */
  follow?(plan: Plan): void;
}

/** How a channel reaches the outside. */
export interface Hardware {
  connect(device: Device): Connection;
  openLine(this: void, wiring: DrdyWiring): DrdyLine;
}

function connectSimulator(): Connection {
  const startedAtMs = systemClock.nowMs();
  const chip = new SimulatedChip(systemClock, Math.floor(startedAtMs));
  return {
    bus: new SimulatedBus(chip),
    follow({ simulation }) {
      if (!simulation) return;
      chip.catchUp();
      chip.field = (timeMs) => scenarioField(simulation.scenario, simulation.background, (timeMs - startedAtMs) / 1000);
    },
  };
}

export const systemHardware: Hardware = {
  connect(device) {
    if (device.interface === "simulator") return connectSimulator();
    if (device.interface === "spi") return { bus: openSpi(device), absentAdvice: SPI_ADVICE };
    return { bus: openI2c(device.bus, device.address), absentAdvice: i2cAdvice(device.address) };
  },
  openLine: ({ chip, line }) => openDrdyLine(chip, line),
};
