export type ErrorCode =
  | "RM3100_SETTINGS"
  | "RM3100_NO_DRIVER"
  | "RM3100_NO_BUS"
  | "RM3100_PERMISSION"
  | "RM3100_BUSY"
  | "RM3100_NO_DEVICE"
  | "RM3100_TIMEOUT"
  | "RM3100_FROZEN"
  | "RM3100_COIL"
  | "RM3100_STATE"
  | "RM3100_TOO_FAST"
  | "RM3100_SIGNAL"
  | "RM3100_DELIVERY"
  | "RM3100_RECORDING"
  | "RM3100_CALIBRATION";

/** A failure whose message names the cause and the cure. */
export class Rm3100Error extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
    // Logs and Catch nodes print "name: message", so the code shows there too.
    this.name = code;
  }

  /** The same failure, with one more sentence. */
  adding(sentence: string): Rm3100Error {
    return new Rm3100Error(this.code, `${this.message} ${sentence}`.trim());
  }
}

/** The first line of what was thrown; loaders append long lists of paths. */
export function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n")[0];
}

export function errnoOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}

export function asRm3100Error(error: unknown, code: ErrorCode): Rm3100Error {
  return error instanceof Rm3100Error ? error : new Rm3100Error(code, reasonOf(error));
}

/** A user's value, quoted and cut short enough for a message. */
export function quote(value: unknown): string {
  const text = typeof value === "object" && value !== null ? "an object or list" : JSON.stringify(String(value));
  return text.length > 42 ? `${text.slice(0, 40)}…"` : text;
}
