import type { RegisterBus } from "./register-bus";
import { Hshake, Register } from "./registers";

/** What the manual promises, but no driver that is proven on hardware relies on. */
export interface Traits {
  /** One read runs on from STATUS to REVID. */
  burstReads: boolean;
  /** HSHAKE reads back as it was written. */
  handshakeHolds: boolean;
  /** Register 0x0A reads back. */
  sumsReadable: boolean;
}

/** The driver keeps DRC0 clear, so it is set only after a reset. */
export function showsReset(handshake: number): boolean {
  return (handshake & (Hshake.DRC0 | Hshake.DRC1)) !== Hshake.DRC1;
}

/** For a chip that has just been given its settings. */
export function probeTraits(bus: RegisterBus, revid: number): Traits {
  const [handshake] = bus.read(Register.HSHAKE, 1);
  const [, second, third] = bus.read(Register.STATUS, 3);
  return {
    burstReads: second === handshake && third === revid,
    handshakeHolds: !showsReset(handshake),
    sumsReadable: bus.read(Register.SUMS, 1)[0] <= 1,
  };
}
