import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import type * as Bindings from "@serialport/bindings-cpp";
import { loadAddon } from "../addon";

export const VENDOR = 0x1ffb;
export const PRODUCTS = [0x2502, 0x2503];

export interface UsbPort {
  path: string;
  isAdapter: boolean;
  serialNumber: string | undefined;
}

export const serialBinding = (): Bindings.AutoDetectTypes =>
  loadAddon<typeof Bindings>("@serialport/bindings-cpp").autoDetect();

function portOf(path: string, vendorId: string, productId = "", serialNumber?: string): UsbPort {
  return {
    path,
    isAdapter: parseInt(vendorId, 16) === VENDOR && PRODUCTS.includes(parseInt(productId, 16)),
    serialNumber,
  };
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The library's list needs udevadm, which containers lack. The kernel's own is always there. */
export function portsInSysfs(folder = "/sys/class/tty"): UsbPort[] {
  const names = attempt(() => readdirSync(folder))?.filter((name) => /^tty(ACM|USB)/.test(name)) ?? [];
  return names.flatMap((name) => {
    const usbInterface = attempt(() => realpathSync(join(folder, name, "device"))) ?? "";
    // A ttyUSB lies one level deeper than a ttyACM.
    const device = name.startsWith("ttyUSB") ? dirname(dirname(usbInterface)) : dirname(usbInterface);
    const [vendor, product, serial] = ["idVendor", "idProduct", "serial"].map((file) =>
      attempt(() => readFileSync(join(device, file), "utf8").trim()),
    );
    return vendor ? [portOf(`/dev/${name}`, vendor, product, serial)] : [];
  });
}

/** The serial ports that have a USB id. None is opened. */
export async function listUsbPorts(askLibrary = true): Promise<UsbPort[]> {
  const ports = portsInSysfs();
  if (ports.some(({ isAdapter }) => isAdapter) || !askLibrary) return ports;
  const listed = await (attempt(() => serialBinding().list())?.catch(() => []) ?? []);
  const others = listed.filter(({ path, vendorId }) => vendorId && !ports.some((port) => port.path === path));
  return [
    ...ports,
    ...others.map(({ path, vendorId, productId, serialNumber }) => portOf(path, vendorId!, productId, serialNumber)),
  ];
}

export async function listAdapters(): Promise<UsbPort[]> {
  return (await listUsbPorts()).filter(({ isAdapter }) => isAdapter);
}

/** The same for every link to one port. */
export function realPath(path: string): string {
  return attempt(() => realpathSync(path)) ?? path;
}
