import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { isatty } from "node:tty";
import type { BindingPortInterface } from "@serialport/bindings-cpp";
import { errnoOf, reasonOf, Rm3100Error } from "../../errors";
import { heldElsewhere } from "../chip-lock";
import { deviceError } from "../device-errors";
import { serialBinding } from "./ports";

/** The rate means nothing on USB, but closing the port at 600 baud would start the adapter's bootloader. */
const BAUD_RATE = 115_200;
/**
 * A blocking read returns what has come, or nothing after `vtime` tenths of a second. On a stuck I2C bus the adapter
 * answers a write and a read together, after 102 ms, and that must not be taken for a lost reply.
 */
const READ_TIMING = { vmin: 0, vtime: 2 };

/** A raw serial port with blocking reads, locked against other processes. Closing it drops DTR. */
export class SerialLine {
  private constructor(
    private readonly port: BindingPortInterface & { fd: number },
    private readonly readFd: number,
  ) {}

  static async open(path: string): Promise<SerialLine> {
    const binding = serialBinding();
    const advice = {
      path,
      group: "dialout",
      ifMissing: "Plug the adapter in, and check usbPort.",
      ifBusy: "Stop the program that has it open.",
      ifSilent: "Plug the adapter in again.",
    };
    const { O_RDWR, O_RDONLY, O_NOCTTY, O_NONBLOCK } = constants;
    let port: BindingPortInterface | undefined;
    try {
      // The library's errors have no code.
      const probe = openSync(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
      const isPort = isatty(probe);
      closeSync(probe);
      if (!isPort)
        throw new Rm3100Error("RM3100_SETTINGS", `${path} is not a serial port. Correct usbPort, or leave it blank.`);
      port = await binding.open({ path, baudRate: BAUD_RATE, ...READ_TIMING });
      // The library's own descriptor never blocks, and polling it would cost time or CPU.
      return new SerialLine(port as SerialLine["port"], openSync(path, O_RDONLY | O_NOCTTY));
    } catch (error) {
      await port?.close().catch(() => undefined);
      throw !errnoOf(error) && /lock/i.test(reasonOf(error)) ? heldElsewhere(path) : deviceError(error, advice);
    }
  }

  write(bytes: Buffer): void {
    if (writeSync(this.port.fd, bytes) < bytes.length) throw new Error("the port takes no more bytes");
  }

  /** Reads until there are `least` bytes or more, or the line is silent. Returns how many came. */
  read(into: Buffer, least: number): number {
    let length = 0;
    for (let more = 1; more > 0 && length < least; length += more)
      more = readSync(this.readFd, into, length, into.length - length, null);
    return length;
  }

  async close(): Promise<void> {
    closeSync(this.readFd);
    await this.port.close().catch(() => undefined);
  }
}
