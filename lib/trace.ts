/**
 * Takes a sentence on a decision that a detector has made. It is undefined while tracing is off, so call it as
 * `trace?.(…)`: the sentence is then never built.
 */
export type Trace = ((text: string) => void) | undefined;
