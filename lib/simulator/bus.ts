import type { OpenBus } from "../chip/register-bus";
import { Register } from "../chip/registers";
import { Rm3100Error } from "../errors";
import { SimulatedChip } from "./chip";

/** The wires to a simulated chip, with the faults that wires have. Refusals throw, as they do on I2C. */
export class SimulatedBus implements OpenBus {
  /** Every Nth transfer fails; 0 for none. */
  failEvery = 0;
  /** The number of coming result reads that have a high bit flipped. */
  spikes = 0;
  transfers = 0;
  private plugged = true;

  constructor(readonly chip: SimulatedChip = new SimulatedChip()) {}

  get present(): boolean {
    return this.plugged;
  }

  /** Unplugging also takes the chip's power. */
  set present(plugged: boolean) {
    if (!plugged) this.chip.reset();
    this.plugged = plugged;
  }

  read(register: number, length: number): Buffer {
    const bytes = this.connects() ? this.chip.read(register, length) : undefined;
    if (!bytes) throw refusal();
    if (this.spikes > 0 && register >= Register.RESULTS && register < Register.RESULTS + 9) {
      this.spikes--;
      bytes[0] ^= 0x40;
    }
    return bytes;
  }

  write(register: number, bytes: ArrayLike<number>): void {
    if (!this.connects() || !this.chip.write(register, bytes)) throw refusal();
  }

  close(): void {
    this.chip.catchUp();
  }

  private connects(): boolean {
    this.transfers++;
    return this.plugged && !(this.failEvery > 0 && this.transfers % this.failEvery === 0);
  }
}

function refusal(): Rm3100Error {
  return new Rm3100Error("RM3100_NO_DEVICE", "The simulated chip did not acknowledge. Clear the injected fault.");
}
