import { Rm3100Error } from "../errors";

/** All that the driver needs from a connection. Each call is one transfer, and throws when it fails. */
export interface RegisterBus {
  /** The bytes returned may be overwritten by the next call. */
  read(register: number, length: number): Buffer;
  write(register: number, bytes: ArrayLike<number>): void;
}

export interface OpenBus extends RegisterBus {
  close(): void;
}

/** A failed transfer that may have changed the chip, so that repeating it is not enough. */
export class UnrepeatableError extends Rm3100Error {}
