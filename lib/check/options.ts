import { parseArgs } from "node:util";
import { reasonOf, Rm3100Error } from "../errors";
import { refuseOnPlatform, sensorSchema } from "../sensor/settings";
import { parseSettings, type Properties } from "../settings/schema";

export const USAGE = `Usage: rm3100-check [--i2c BUS] [--address A] [--spi BUS.CS] [--usb PORT] [--simulator] [--json]

Tests an RM3100, and prints a verdict and a report. With no option it searches the I2C buses and USB adapters.

  --i2c BUS      such as 1, for /dev/i2c-1
  --address A    0x20 to 0x23, on I2C or USB. Without it, all four are tried
  --spi BUS.CS   such as 0.0, for /dev/spidev0.0. SPI cannot be searched
  --usb PORT     the serial port of a Pololu USB-to-I2C adapter
  --simulator    tries the command without hardware
  --json         prints the report as JSON

The exit code is 0 only if every sensor passes.`;

const TEXT = { type: "string" } as const;
const FLAG = { type: "boolean" } as const;

/** The config node's properties that the options stand for. Throws if they are not valid. */
export function propertiesOf(args: string[]): Properties {
  try {
    const options = { i2c: TEXT, address: TEXT, spi: TEXT, usb: TEXT, simulator: FLAG, json: FLAG };
    const { i2c, address, spi, usb, simulator } = parseArgs({ args, options }).values;
    const chosen = Object.entries({ i2c, spi, usb, simulator }).filter(([, value]) => value !== undefined);
    if (chosen.length > 1) throw new Error("Give only one of --i2c, --spi, --usb and --simulator.");
    const [, spiBus, spiChipSelect] = /^(?:\/dev\/spidev)?(\d+)\.(\d+)$/.exec(spi ?? "") ?? [];
    if (spi !== undefined && !spiBus) throw new Error("--spi must be a bus and a chip select, such as 0.0.");
    const i2cBus = i2c?.replace("/dev/i2c-", "");
    const properties = { interface: chosen[0]?.[0], i2cBus, i2cAddress: address, spiBus, spiChipSelect, usbPort: usb };
    refuseOnPlatform(parseSettings(sensorSchema, properties), process.platform);
    return properties;
  } catch (error) {
    const reason = reasonOf(error).replace("i2cBus", "--i2c").replace("i2cAddress", "--address");
    throw new Rm3100Error("RM3100_SETTINGS", `${reason.replace(/\.?$/, ".")} See rm3100-check --help.`);
  }
}
