import { existsSync } from "node:fs";
import { Rm3100Error } from "../../errors";
import { listUsbPorts, realPath, serialBinding } from "./ports";

/** On Linux the library's list runs a program. So after many vain searches it is asked only now and then. */
const LIBRARY = { searches: 60, thenEvery: 20 };

/** Finds one sensor's adapter. Once it has been seen, its serial number finds it again under any port name. */
export class AdapterFinder {
  private serialNumber: string | undefined;
  private vainSearches = 0;

  /** `port` is the setting, which may be blank. */
  constructor(private readonly port: string | undefined) {}

  async find(): Promise<string> {
    serialBinding();
    const searches = this.vainSearches++;
    const ports = await listUsbPorts(
      process.platform !== "linux" || searches < LIBRARY.searches || searches % LIBRARY.thenEvery === 0,
    );
    const adapters = ports.filter(({ isAdapter }) => isAdapter);
    const known = adapters.find(({ serialNumber }) => serialNumber && serialNumber === this.serialNumber);
    const { port } = this;
    const found =
      known ?? (port === undefined ? onlyOne(adapters) : ports.find(({ path }) => realPath(path) === realPath(port)));
    if (found && !found.isAdapter) {
      throw new Rm3100Error(
        "RM3100_NO_BUS",
        `${port} is another kind of USB device, and is left alone. Correct usbPort, or leave it blank.`,
      );
    }
    this.serialNumber ??= found?.serialNumber;
    const path = found?.path ?? port!;
    if (existsSync(path)) this.vainSearches = 0;
    return path;
  }
}

function onlyOne<Port extends { path: string }>(adapters: Port[]): Port {
  if (adapters.length === 1) return adapters[0];
  if (adapters.length === 0)
    throw new Rm3100Error(
      "RM3100_NO_BUS",
      "No Pololu USB-to-I2C adapter is found. Plug it in, or give its serial port in usbPort.",
    );
  throw new Rm3100Error(
    "RM3100_SETTINGS",
    `usbPort is blank, and there are several adapters. Set it to one of ${adapters.map(({ path }) => path).join(", ")}.`,
  );
}
