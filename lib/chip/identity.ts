import type { RegisterBus } from "./register-bus";
import { Hshake, HSHAKE_FIXED_MASK, KNOWN_REVID, Register, TMRC_FASTEST } from "./registers";

export interface Handshake {
  /** DRC0 and DRC1. */
  writeClearsReady: boolean;
  readClearsReady: boolean;
  /** NACK0, NACK1 and NACK2. */
  undefinedRegister: boolean;
  modeCollision: boolean;
  readBeforeReady: boolean;
}

export function decodeHandshake(value: number): Handshake {
  return {
    writeClearsReady: (value & Hshake.DRC0) !== 0,
    readClearsReady: (value & Hshake.DRC1) !== 0,
    undefinedRegister: (value & Hshake.NACK0) !== 0,
    modeCollision: (value & Hshake.NACK1) !== 0,
    readBeforeReady: (value & Hshake.NACK2) !== 0,
  };
}

export function isKnownRevision(revid: number): boolean {
  return revid === KNOWN_REVID;
}

/**
 * The REVID if an RM3100 answers. It only reads, and leaves a running chip running. The manual names no REVID, so an
 * unknown one passes when the fixed bits of HSHAKE and TMRC are in place.
 */
export function identify(bus: RegisterBus): number | undefined {
  const [revid] = bus.read(Register.REVID, 1);
  if (isKnownRevision(revid)) return revid;
  if (revid === 0x00 || revid === 0xff) return undefined;
  if ((bus.read(Register.HSHAKE, 1)[0] & HSHAKE_FIXED_MASK) !== Hshake.FIXED) return undefined;
  return bus.read(Register.TMRC, 1)[0] >> 4 === TMRC_FASTEST >> 4 ? revid : undefined;
}
