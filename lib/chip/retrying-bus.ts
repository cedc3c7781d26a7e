import type { RegisterBus } from "./register-bus";

const ATTEMPTS = 3;

function retry<T>(transfer: () => T): T {
  for (let attempt = 1; ; attempt++) {
    try {
      return transfer();
    } catch (error) {
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

/** Rides out single failed transfers. Every transfer that the driver makes is safe to repeat. */
export function withRetries(bus: RegisterBus): RegisterBus {
  return {
    read: (register, length) => retry(() => bus.read(register, length)),
    write: (register, bytes) => retry(() => bus.write(register, bytes)),
  };
}
