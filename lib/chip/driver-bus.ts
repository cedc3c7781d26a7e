import { hex } from "../numbers";
import { type RegisterBus, UnrepeatableError } from "./register-bus";

const ATTEMPTS = 3;

/** The bus as the driver uses it. It retries failed transfers, since each of the driver's is safe to repeat. */
export class DriverBus implements RegisterBus {
  private register = 0;
  private bytes: Buffer = Buffer.alloc(0);

  constructor(private readonly bus: RegisterBus) {}

  /** The last read, for an error message. Ask before the next transfer. */
  get evidence(): string {
    return `Register ${hex(this.register)} read ${[...this.bytes].map(hex).join(" ")}.`;
  }

  read(register: number, length: number): Buffer {
    for (let attempt = 1; ; attempt++) {
      try {
        this.bytes = this.bus.read(register, length);
        this.register = register;
        return this.bytes;
      } catch (error) {
        giveUpOrGoOn(error, attempt);
      }
    }
  }

  write(register: number, bytes: ArrayLike<number>): void {
    for (let attempt = 1; ; attempt++) {
      try {
        return this.bus.write(register, bytes);
      } catch (error) {
        giveUpOrGoOn(error, attempt);
      }
    }
  }
}

function giveUpOrGoOn(error: unknown, attempt: number): void {
  if (attempt === ATTEMPTS || error instanceof UnrepeatableError) throw error;
}
