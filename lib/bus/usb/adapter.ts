import { UnrepeatableError } from "../../chip/register-bus";
import { reasonOf, Rm3100Error } from "../../errors";
import { hex } from "../../numbers";
import { type I2cConnection, silenceAdvice } from "../survey";
import { PRODUCTS, VENDOR } from "./ports";
import { SerialLine } from "./serial-line";

const Command = { WRITE: 0x91, READ: 0x92, SPEED: 0x94, FREE_BUS: 0x98, INFO: 0xa7 };
/** The index is the adapter's mode. */
const SPEEDS_HZ = [100_000, 400_000, 1_000_000, 10_000];
const INFO_BYTES = 28;
/** It completes any half-sent command. What is left over is skipped, since 0 is no command. */
const FILLER = Buffer.alloc(260);
const isStuckBus = (status: number): boolean => status >= 2 && status <= 6;

/**
 * Pololu's USB-to-I2C adapter. Its protocol has no framing, so each exchange ends by asking for the adapter's fixed
 * description: a lost or stray byte shifts that, and shows. Only commands that firmware 1.00 has are used.
 */
export class Adapter {
  /** Why the port is of no more use. */
  failure: Rm3100Error | undefined;
  private info = Buffer.alloc(0);
  private speedHz: number | undefined;
  private closing: Promise<void> | undefined;
  private readonly replies = Buffer.alloc(1024);
  private readonly claimed = new Set<number>();

  private constructor(
    readonly path: string,
    private readonly line: SerialLine,
  ) {}

  static async open(path: string): Promise<Adapter> {
    const adapter = new Adapter(path, await SerialLine.open(path));
    try {
      // A fresh port usually answers at once. If not, an earlier user left half a command.
      if (!adapter.guarded(() => adapter.greet())) adapter.resynchronise();
      return adapter;
    } catch (error) {
      await adapter.close();
      throw error;
    }
  }

  get inUse(): boolean {
    return this.claimed.size > 0;
  }

  /** One address, for one user at a time. */
  claim(address: number, speedHz: number): I2cConnection {
    if (this.claimed.has(address)) {
      throw new Rm3100Error(
        "RM3100_BUSY",
        `${this.path} address ${hex(address)} is already used by another config node. Let all nodes of one sensor share one config node, or change the address.`,
      );
    }
    this.claimed.add(address);
    const exchange = (commands: number[], statuses: number, length: number): Buffer =>
      this.exchange(address, speedHz, commands, statuses, length);
    return {
      // A read behind a failed write still runs, and a failed read still sends bytes, so both statuses count.
      read: (register, length) =>
        exchange([Command.WRITE, address, 1, register, Command.READ, address, length], 2, length),
      write: (register, bytes) =>
        void exchange([Command.WRITE, address, bytes.length + 1, register, ...Array.from(bytes)], 1, 0),
      listen: (length) => exchange([Command.READ, address, length], 1, length),
      close: () => void this.claimed.delete(address),
    };
  }

  close(): Promise<void> {
    this.failure ??= new UnrepeatableError("RM3100_NO_BUS", `${this.path} was closed.`);
    this.closing ??= this.line.close();
    return this.closing;
  }

  private exchange(address: number, speedHz: number, commands: number[], statuses: number, length: number): Buffer {
    const { replies } = this;
    const speed = speedHz === this.speedHz ? [] : [Command.SPEED, SPEEDS_HZ.indexOf(speedHz)];
    const end = statuses + length;
    const received = this.guarded(() => this.ask([...speed, ...commands], end));
    this.speedHz = speedHz;
    if (!replies.subarray(end, received).equals(this.info)) {
      const evidence = replies.toString("hex", 0, Math.min(received, end + 2)) || "nothing";
      this.resynchronise();
      // The adapter may have taken a damaged command, and written to the wrong register.
      throw new UnrepeatableError(
        "RM3100_NO_DEVICE",
        `Bytes were lost or added between the computer and ${this.path} (it sent ${evidence}). Check the USB cable, and that no other program uses the port.`,
      );
    }
    const status = replies[0] || (statuses > 1 ? replies[1] : 0);
    if (status === 0) return replies.subarray(statuses, end);
    if (!isStuckBus(status))
      throw new Rm3100Error(
        "RM3100_NO_DEVICE",
        `No answer on ${this.path} (adapter status ${status}). ${silenceAdvice(address)}`,
      );
    this.guarded(() => this.line.write(Buffer.of(Command.FREE_BUS)));
    throw new Rm3100Error(
      "RM3100_TIMEOUT",
      `The I2C bus of ${this.path} is stuck (adapter status ${status}). Check the sensor's power, and look for a short on SDA or SCL.`,
    );
  }

  /** Returns how many bytes came. */
  private ask(commands: number[], replyLength: number): number {
    this.line.write(Buffer.from([...commands, Command.INFO]));
    return this.line.read(this.replies, replyLength + INFO_BYTES);
  }

  private greet(): boolean {
    const info = this.replies.subarray(0, this.ask([], 0));
    this.info = Buffer.from(info);
    return info.length === INFO_BYTES && info.readUInt16LE(2) === VENDOR && PRODUCTS.includes(info.readUInt16LE(4));
  }

  private resynchronise(): void {
    this.speedHz = undefined;
    this.guarded(() => {
      this.line.write(FILLER);
      this.line.read(this.replies, this.replies.length);
      if (!this.greet())
        throw new Error(this.info.length > 0 ? `it sent ${this.info.toString("hex", 0, 8)}` : "it is silent");
    });
  }

  private guarded<T>(work: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return work();
    } catch (error) {
      this.failure = new UnrepeatableError(
        "RM3100_NO_BUS",
        `No USB-to-I2C adapter answers on ${this.path} (${reasonOf(error)}). Check its cable, and that usbPort names Pololu's adapter.`,
      );
      throw this.failure;
    }
  }
}
