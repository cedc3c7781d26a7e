import { identify } from "../chip/identity";
import { RM3100_ADDRESSES } from "../chip/units";
import { errnoOf, reasonOf } from "../errors";
import { lockChip } from "./chip-lock";
import { adviceFor, type I2cConnection, openI2c } from "./i2c";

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

/** Undefined if the address is silent. A chip that another process has locked is not touched. */
function kindAt(bus: number, address: number): BusSurvey["devices"][number]["kind"] | undefined {
  let unlock: (() => void) | undefined;
  let connection: I2cConnection | undefined;
  try {
    connection = openI2c(bus, address);
    unlock = lockChip(adviceFor(bus, address), address);
    return repeatsItsPorts(connection) || identify(connection) === undefined ? "other" : "rm3100";
  } catch (error) {
    const code = errnoOf(error);
    if (code === "RM3100_BUSY") return unlock ? "other" : "running";
    if (code !== "RM3100_NO_DEVICE") throw error;
    return undefined;
  } finally {
    connection?.close();
    unlock?.();
  }
}

/** Looks for RM3100s on one bus without writing to any register. */
export function surveyBus(bus: number): BusSurvey {
  const devices: BusSurvey["devices"] = [];
  try {
    for (const address of RM3100_ADDRESSES) {
      const kind = kindAt(bus, address);
      if (kind) devices.push({ address, kind });
    }
    return { bus, devices };
  } catch (error) {
    return { bus, error: `${errnoOf(error)}: ${reasonOf(error)}`, devices };
  }
}
