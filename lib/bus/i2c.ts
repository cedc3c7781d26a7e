import type * as I2cBus from "i2c-bus";
import { hex } from "../numbers";
import { loadAddon } from "./addon";
import { lockChip, underLock } from "./chip-lock";
import type { Connection } from "./connection";
import { type DeviceAdvice, deviceError } from "./device-errors";
import { hintAtOtherAddress, type I2cConnection, type OpenAddress, silenceAdvice } from "./survey";

function adviceFor(busNumber: number, address: number): DeviceAdvice {
  return {
    path: `/dev/i2c-${busNumber}`,
    group: "i2c",
    ifMissing: "Enable I2C (sudo raspi-config, Interface Options) and check the bus number.",
    ifBusy: `A kernel driver holds address ${hex(address)}: remove its overlay or unload it.`,
    ifSilent: silenceAdvice(address),
  };
}

export function openI2c(busNumber: number, address: number): I2cConnection {
  const bus = loadAddon<typeof I2cBus>("i2c-bus").openSync(busNumber);
  const buffer = Buffer.alloc(32);

  function transfer(length: number, call: () => unknown): Buffer {
    try {
      call();
      return buffer.subarray(0, length);
    } catch (error) {
      // After a failed open the addon keeps a descriptor with no address. Closing makes the next transfer reopen.
      bus.closeSync();
      throw deviceError(error, adviceFor(busNumber, address));
    }
  }

  // The register number goes out plain: the read flag of SPI makes the chip answer zeros here.
  return {
    read: (register, length) => transfer(length, () => bus.readI2cBlockSync(address, register, length, buffer)),
    write(register, bytes) {
      buffer.set(bytes);
      transfer(0, () => bus.writeI2cBlockSync(address, register, bytes.length, buffer));
    },
    listen: (length) => transfer(length, () => bus.i2cReadSync(address, length, buffer)),
    close: () => bus.closeSync(),
  };
}

export function lockingOpener(bus: number): OpenAddress {
  loadAddon("i2c-bus");
  return (address) => underLock(lockChip(adviceFor(bus, address), address), () => openI2c(bus, address));
}

export function connect({ bus, address }: { bus: number; address: number }): Connection {
  const open = lockingOpener(bus);
  return {
    bus: open(address),
    absentAdvice: silenceAdvice(address),
    lookElsewhere: () => hintAtOtherAddress(open, address),
  };
}
