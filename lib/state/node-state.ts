/** One node's part of the store. Values must survive JSON, where NaN becomes null. */
export interface NodeState {
  /** Values that this node had saved are gone, so one that is missing now may once have been there. */
  readonly lost: boolean;
  read<T>(name: string): T | undefined;
  /** `current` is asked at every write from now on. Undefined removes the value. */
  track(name: string, current: () => unknown): void;
  /** Writes at once. It never rejects: the store reports its own failures. */
  save(): Promise<void>;
}

/** For a node that starts afresh each time. */
export const NO_STATE: NodeState = {
  lost: false,
  read: () => undefined,
  track: () => undefined,
  save: () => Promise.resolve(),
};
