import { identify } from "../chip/identity";
import { RM3100_ADDRESSES } from "../chip/units";
import { errnoOf, reasonOf } from "../errors";
import { type I2cConnection, openI2c } from "./i2c";

export interface BusSurvey {
  bus: number;
  /** Why the bus could not be searched. */
  error?: string;
  devices: { address: number; kind: "rm3100" | "running" | "other" }[];
}

/**
 * A port expander without registers (PCF8574, PCF8575) takes a register number as new pin levels. It gives itself away
 * on a plain read, by repeating its one or two ports. All zeros is also what an RM3100 gives past its last register.
 */
function repeatsItsPorts(connection: I2cConnection): boolean {
  const bytes = connection.listen(8);
  return bytes.some((byte) => byte !== 0) && bytes.every((byte, index) => byte === bytes[index % 2]);
}

/** Looks for RM3100s on one bus without writing to any register. Addresses in `running` are not touched at all. */
export function surveyBus(bus: number, running: number[]): BusSurvey {
  const devices: BusSurvey["devices"] = running.map((address) => ({ address, kind: "running" }));
  for (const address of RM3100_ADDRESSES.filter((candidate) => !running.includes(candidate))) {
    let connection: I2cConnection | undefined;
    try {
      connection = openI2c(bus, address);
      devices.push({
        address,
        kind: repeatsItsPorts(connection) || identify(connection) === undefined ? "other" : "rm3100",
      });
    } catch (error) {
      const code = errnoOf(error);
      if (code === "RM3100_BUSY") devices.push({ address, kind: "other" });
      else if (code !== "RM3100_NO_DEVICE") return { bus, error: `${code}: ${reasonOf(error)}`, devices };
    } finally {
      connection?.close();
    }
  }
  return { bus, devices: devices.sort((a, b) => a.address - b.address) };
}
