import { type ChildProcess, fork } from "node:child_process";
import { join } from "node:path";
import { reasonOf } from "../../errors";
import type { Command, Report } from "../protocol";

export interface Child {
  send(command: Command): void;
  kill(): void;
}

export interface ChildEvents {
  report(report: Report): void;
  /** Called once, and never from inside `Spawn`. */
  ended(reason: string): void;
}

export type Spawn = (name: string, events: ChildEvents) => Child;

/** Node-RED's own flags are not passed on. A small young generation keeps memory low and collections short. */
const NODE_FLAGS = ["--max-semi-space-size=1", "--single-threaded-gc"];
// Node 20 would leave code that runs once a sample unoptimised for minutes. Later versions do not have this flag.
if (process.versions.node.startsWith("20.")) NODE_FLAGS.push("--interrupt-budget=3000");

export const spawnProcess: Spawn = (name, events) => {
  let child: ChildProcess | undefined;
  let stderrTail = "";
  let ended = false;

  function end(reason: string): void {
    if (ended) return;
    ended = true;
    events.ended([reason, /^\w*Error.*/m.exec(stderrTail)?.[0]].filter(Boolean).join(", "));
  }

  try {
    child = fork(join(__dirname, "../worker/main.js"), [`rm3100-${name}`], {
      execArgv: NODE_FLAGS,
      env: { ...process.env, NODE_OPTIONS: "" },
      stdio: ["ignore", "ignore", "pipe", "ipc"],
    });
    child.on("error", (error) => child?.pid === undefined && end(reasonOf(error)));
    child.on("close", (code, signal) => end(signal ?? `exit code ${code}`));
    child.on("message", (message: unknown) => {
      // Tools such as node --watch send messages of their own on this channel.
      for (const report of Array.isArray(message) ? (message as (Report | null)[]) : [])
        if (report?.type) events.report(report);
    });
    child.stderr?.on("data", (data: Buffer) => {
      stderrTail = (stderrTail + data.toString()).slice(-2000);
    });
  } catch (error) {
    setImmediate(end, reasonOf(error));
  }

  return {
    // A failed send means that the process has gone, which "close" reports.
    send(command) {
      if (child?.connected) child.send(command, () => undefined);
    },
    kill: () => child?.kill("SIGKILL"),
  };
};
