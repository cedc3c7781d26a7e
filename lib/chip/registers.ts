export const Register = {
  POLL: 0x00,
  CMM: 0x01,
  CYCLE_COUNTS: 0x04,
  /** Undocumented: how many conversions are summed into each result. */
  SUMS: 0x0a,
  TMRC: 0x0b,
  LIMITS: 0x0c,
  HYSTERESIS: 0x1e,
  RESULTS: 0x24,
  BIST: 0x33,
  STATUS: 0x34,
  HSHAKE: 0x35,
  REVID: 0x36,
} as const;

/** POLL, CMM and BIST all keep X, Y and Z in bits 4 to 6. */
export const AXIS_SHIFT = 4;
export const Cmm = { START: 0x01, ALARM: 0x02, DRDM_SHIFT: 2, LDM: 0x80 } as const;
export const Bist = { STE: 0x80, BW_SHIFT: 2 } as const;
export const Hshake = { DRC0: 0x01, DRC1: 0x02, FIXED: 0x08, NACK0: 0x10, NACK1: 0x20, NACK2: 0x40 } as const;
export const HSHAKE_FIXED_MASK = 0x8c;
export const STATUS_DRDY = 0x80;
export const TMRC_FASTEST = 0x92;
export const KNOWN_REVID = 0x22;
export const ALARM_BYTES = Register.RESULTS - Register.LIMITS;

/** When DRDY rises in continuous mode; the index is the DRDM value. */
export const READY_MODES = ["sequence-with-alarm", "axis", "sequence", "alarm"] as const;
export type ReadyMode = (typeof READY_MODES)[number];
