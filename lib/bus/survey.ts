import { identify, isKnownRevision } from "../chip/identity";
import type { OpenBus } from "../chip/register-bus";
import { RM3100_ADDRESSES } from "../chip/units";
import { errnoOf } from "../errors";
import { hex } from "../numbers";
import type { ReadAt } from "./thermometer";

export interface I2cConnection extends OpenBus {
  /** Reads without first sending a register number. */
  listen(length: number): Buffer;
}

export interface Found {
  address: number;
  /** "running": a sensor of this package holds it, and it was not touched. */
  kind: "rm3100" | "running" | "other";
}

/** Opens one address for this caller alone. Throws RM3100_BUSY if a sensor holds it. */
export type OpenAddress = (address: number) => I2cConnection;

/**
 * A port expander without registers (PCF8574, PCF8575) takes a register number as new pin levels. It gives itself away
 * on a plain read, by repeating its one or two ports. All zeros is also what an RM3100 gives past its last register.
 */
function repeatsItsPorts(connection: I2cConnection): boolean {
  const bytes = connection.listen(8);
  // A chip without burst reads repeats the last register that was read, which `identify` leaves at REVID.
  const isRevid = bytes.every(isKnownRevision);
  return !isRevid && bytes.some((byte) => byte !== 0) && bytes.every((byte, index) => byte === bytes[index % 2]);
}

function foundAt(open: OpenAddress, address: number): Found[] {
  let connection: I2cConnection | undefined;
  try {
    connection = open(address);
    return [{ address, kind: repeatsItsPorts(connection) || identify(connection) === undefined ? "other" : "rm3100" }];
  } catch (error) {
    const code = errnoOf(error);
    // A kernel driver's claim shows only at the first transfer.
    if (code === "RM3100_BUSY") return [{ address, kind: connection ? "other" : "running" }];
    if (code !== "RM3100_NO_DEVICE") throw error;
    return [];
  } finally {
    connection?.close();
  }
}

/** Looks at each address that an RM3100 can have, without writing to any register. */
export function surveyAddresses(open: OpenAddress, addresses = RM3100_ADDRESSES): Found[] {
  return addresses.flatMap((address) => foundAt(open, address));
}

/** Reads a register at any address, by opening a connection for that one read. */
export function readerOf(open: OpenAddress): ReadAt {
  return (address, register, length) => {
    const connection = open(address);
    try {
      return connection.read(register, length);
    } finally {
      connection.close();
    }
  };
}

export function hintAtOtherAddress(open: OpenAddress, silent: number): string | undefined {
  try {
    const others = surveyAddresses(
      open,
      RM3100_ADDRESSES.filter((address) => address !== silent),
    );
    const names = others.filter(({ kind }) => kind === "rm3100").map(({ address }) => hex(address));
    return names.length > 0
      ? `An RM3100 answers at ${names.join(" and ")}: if that is this sensor, set i2cAddress to it.`
      : undefined;
  } catch {
    return undefined;
  }
}

export function silenceAdvice(address: number): string {
  return `Check the sensor's wiring and power, and that SA0 and SA1 select address ${hex(address)}.`;
}
