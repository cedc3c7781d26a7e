import type { OpenBus } from "../chip/register-bus";
import { hex } from "../numbers";

// Microchip's MCP9808, as on HamSCI's board. It converts by itself every 250 ms, so nothing is ever written to it.

export const THERMOMETER_ADDRESSES = [0x18, 0x19, 0x1a, 0x1b, 0x1c, 0x1d, 0x1e, 0x1f];
const Register = { TEMPERATURE: 0x05, MAKER: 0x06 };
const MICROCHIP = 0x0054;
/** In °C. A value outside this is a bad read. */
const RANGE = { lowest: -55, highest: 130 };

export type ReadRegister = OpenBus["read"];

const wordAt = (read: ReadRegister, register: number): number => Buffer.from(read(register, 2)).readUInt16BE();

export function isThermometer(read: ReadRegister): boolean {
  return wordAt(read, Register.MAKER) === MICROCHIP;
}

/** The register has three flags, and then a 13-bit two's complement number of sixteenths of a degree. */
export function readCelsius(read: ReadRegister): number {
  const word = wordAt(read, Register.TEMPERATURE);
  const celsius = ((word & 0x0fff) - (word & 0x1000)) / 16;
  if (celsius < RANGE.lowest || celsius > RANGE.highest) throw new Error(`it sent ${hex(word)}`);
  return celsius;
}

export type ReadAt = (address: number, register: number, length: number) => Buffer;

/** The address of an MCP9808, if there is one. HamSCI's has the highest, so the search starts there. */
export function findThermometer(readAt: ReadAt): number | undefined {
  return THERMOMETER_ADDRESSES.findLast((address) => {
    try {
      return isThermometer((register, length) => readAt(address, register, length));
    } catch {
      // Nothing answers there.
      return false;
    }
  });
}
