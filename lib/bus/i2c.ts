import type * as I2cBus from "i2c-bus";
import { errnoOf, Rm3100Error } from "../errors";
import { hex } from "../numbers";
import { loadAddon } from "./addon";
import { lockChip, underLock } from "./chip-lock";
import type { Connection } from "./connection";
import { type DeviceAdvice, deviceError } from "./device-errors";
import { busesBehind } from "./multiplexer";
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

/** EBUSY from selecting the address means that a kernel driver holds it. From a transfer, it means a stuck bus. */
function transferError(error: unknown, advice: DeviceAdvice): Rm3100Error {
  const selectsAddress = (error as NodeJS.ErrnoException | undefined)?.syscall?.startsWith("setAddr");
  if (errnoOf(error) !== "EBUSY" || selectsAddress) return deviceError(error, advice);
  return new Rm3100Error(
    "RM3100_TIMEOUT",
    `The I2C bus ${advice.path} is stuck (EBUSY). Check the sensor's power, and look for a short on SDA or SCL.`,
  );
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
      throw transferError(error, adviceFor(busNumber, address));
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

/**
 * Locks an address on a bus and on the multiplexer channels behind it, since the same chip may answer on both. Chips on
 * different channels share no lock. Returns what frees them all.
 */
function lockAddress(bus: number, address: number, channels: number[]): () => void {
  const unlocks = [lockChip(adviceFor(bus, address), address)];
  const unlockAll = (): void => unlocks.forEach((unlock) => unlock());
  for (const channel of channels) {
    try {
      unlocks.push(lockChip(adviceFor(channel, address), address));
    } catch (error) {
      // A channel that cannot be opened, as in a container that was not given it, is left unlocked.
      if (errnoOf(error) !== "RM3100_BUSY") continue;
      unlockAll();
      throw new Rm3100Error(
        "RM3100_BUSY",
        `A sensor at address ${hex(address)} is in use on /dev/i2c-${channel}, which is behind a multiplexer on /dev/i2c-${bus}. It answers on both buses. Set i2cBus to the channel's own number.`,
      );
    }
  }
  return unlockAll;
}

export function lockingOpener(bus: number, channels = busesBehind(bus)): OpenAddress {
  loadAddon("i2c-bus");
  return (address) => underLock(lockAddress(bus, address, channels), () => openI2c(bus, address));
}

export function connect({ bus, address }: { bus: number; address: number }): Connection {
  const open = lockingOpener(bus);
  const chip = open(address);
  const others = new Map<number, I2cConnection>();
  return {
    bus: {
      ...chip,
      close(): void {
        for (const each of [...others.values(), chip]) each.close();
      },
    },
    readOther(other, register, length): Buffer {
      const connection = others.get(other) ?? openI2c(bus, other);
      others.set(other, connection);
      return connection.read(register, length);
    },
    absentAdvice: silenceAdvice(address),
    lookElsewhere: () => hintAtOtherAddress(open, address),
  };
}
