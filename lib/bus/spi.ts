import type { OpenBus } from "../chip/register-bus";
import { errnoOf, Rm3100Error } from "../errors";
import { loadAddon } from "./addon";
import { lockChip, underLock } from "./chip-lock";
import type { Connection } from "./connection";
import { type DeviceAdvice, deviceError } from "./device-errors";

const FASTEST_HZ = 1_000_000;
const READ_FLAG = 0x80;

export interface SpiOptions {
  bus: number;
  chipSelect: number;
  mode: 0 | 3;
  speedHz: number;
}

interface SpiDevice {
  transferSync(message: { byteLength: number; sendBuffer: Buffer; receiveBuffer: Buffer; speedHz: number }[]): void;
  setOptionsSync(options: { mode: number; maxSpeedHz: number }): void;
  closeSync(): void;
}

interface SpiAddon {
  openSync(bus: number, chipSelect: number): SpiDevice;
}

function adviceFor({ bus, chipSelect }: SpiOptions): DeviceAdvice {
  return {
    path: `/dev/spidev${bus}.${chipSelect}`,
    group: "spi",
    ifMissing: "Enable SPI (sudo raspi-config, Interface Options) and check the bus and chip select.",
    ifBusy: "Stop the program or kernel driver that holds it.",
    ifSilent: "Check the sensor's wiring, power and chip select, and that its I2CEN pin is low.",
  };
}

export function openSpi(options: SpiOptions): OpenBus {
  const { bus, chipSelect, mode, speedHz: askedHz } = options;
  const speedHz = Math.min(askedHz, FASTEST_HZ);
  const sendBuffer = Buffer.alloc(33);
  const receiveBuffer = Buffer.alloc(33);

  function guarded<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw deviceError(error, adviceFor(options));
    }
  }

  // The addon leaks its descriptor if an option is refused while it opens, so they are set afterwards.
  const device = guarded(() => loadAddon<SpiAddon>("spi-device").openSync(bus, chipSelect));
  try {
    device.setOptionsSync({ mode, maxSpeedHz: speedHz });
  } catch (error) {
    device.closeSync();
    if (errnoOf(error) !== "EINVAL") throw deviceError(error, adviceFor(options));
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      `SPI bus ${bus} refuses spiMode ${mode} at spiSpeed ${speedHz} (EINVAL). Set spiMode to 0: a Raspberry Pi's spi1 has no mode 3.`,
    );
  }

  function transfer(command: number, length: number): void {
    sendBuffer[0] = command;
    guarded(() => device.transferSync([{ byteLength: length + 1, sendBuffer, receiveBuffer, speedHz }]));
  }

  return {
    read(register, length) {
      sendBuffer.fill(0);
      transfer(register | READ_FLAG, length);
      return receiveBuffer.subarray(1, length + 1);
    },
    write(register, bytes) {
      sendBuffer.set(bytes, 1);
      transfer(register, bytes.length);
    },
    close: () => device.closeSync(),
  };
}

export function connect(options: SpiOptions): Connection {
  const advice = adviceFor(options);
  loadAddon("spi-device");
  return { bus: underLock(lockChip(advice), () => openSpi(options)), absentAdvice: advice.ifSilent };
}
