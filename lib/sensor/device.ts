import type { Device } from "../acquisition/protocol";
import type { SensorSettings } from "../settings/sensor";

export function deviceOf(settings: SensorSettings): Device {
  const chip = `gpiochip${settings.drdyChip.replace(/\D/g, "")}`;
  const drdy = settings.drdyLine === undefined ? undefined : { chip, line: settings.drdyLine };
  if (settings.interface === "i2c")
    return { interface: "i2c", bus: settings.i2cBus, address: settings.i2cAddress, drdy };
  if (settings.interface !== "spi") return { interface: "simulator" };
  const { spiBus: bus, spiChipSelect: chipSelect, spiMode: mode, spiSpeed: speedHz } = settings;
  return { interface: "spi", bus, chipSelect, mode, speedHz, drdy };
}

/** Names a physical chip. Simulators have none, since any number can run. */
export function deviceName(device: Device): string | undefined {
  if (device.interface === "i2c") return `/dev/i2c-${device.bus} address 0x${device.address.toString(16)}`;
  return device.interface === "spi" ? `/dev/spidev${device.bus}.${device.chipSelect}` : undefined;
}
