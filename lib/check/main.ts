#!/usr/bin/env node
// rm3100-check. The work is done in a child process, so that a hung bus still ends in a verdict.
import { fork } from "node:child_process";
import { join } from "node:path";
import { USAGE } from "./options";
import { type Report, reportOf, reportText } from "./report";
import type { WorkerMessage } from "./worker";

const LONGEST_STEP_MS = 20_000;
const args = process.argv.slice(2);

function finish(report: Report): void {
  const text = args.includes("--json") ? JSON.stringify(report, null, 2) : reportText(report);
  process.stdout.write(`${text}\n`, () => process.exit(report.ok ? 0 : 1));
}

function main(): void {
  const worker = fork(join(__dirname, "worker.js"), args, { stdio: ["ignore", "ignore", "inherit", "ipc"] });
  let report: Report | undefined;
  const watchdog = setTimeout(() => {
    worker.removeAllListeners("close").kill("SIGKILL");
    finish(
      reportOf([], {
        code: "RM3100_TIMEOUT",
        message: "A transfer did not finish. Check for a short or a missing pull-up, and power-cycle the sensor.",
      }),
    );
  }, LONGEST_STEP_MS);
  worker.on("message", (message: WorkerMessage) => {
    watchdog.refresh();
    if ("report" in message) report = message.report;
    else if (message.progress) console.error(`${message.progress}…`);
  });
  worker.on("close", (code, signal) => {
    clearTimeout(watchdog);
    finish(
      report ??
        reportOf([], { code: "RM3100_NO_DRIVER", message: `The check ended early (${signal ?? code}). Run it again.` }),
    );
  });
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => worker.kill(signal));
}

if (args.includes("--help") || args.includes("-h")) console.log(USAGE);
else main();
