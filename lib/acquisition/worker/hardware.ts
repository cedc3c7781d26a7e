import type { Connection } from "../../bus/connection";
import { type DrdyLine, openDrdyLine } from "../../bus/drdy-line";
import { type Device, type DrdyWiring, transportOf } from "../../bus/transports";

/** How a channel reaches the outside. */
export interface Hardware {
  connect(device: Device): Connection;
  openLine(this: void, wiring: DrdyWiring): DrdyLine;
}

export const systemHardware: Hardware = {
  connect: (device) => transportOf(device.interface).connect(device),
  openLine: ({ chip, line }) => openDrdyLine(chip, line),
};
