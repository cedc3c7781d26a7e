// The entry point of an acquisition process.
import { systemClock } from "../../clock";
import { Engine } from "./engine";
import { systemHardware } from "./hardware";
import { askForPromptWakeUps } from "./priority";
import type { Command } from "../protocol";

if (process.argv[2] !== "rm3100-simulator") askForPromptWakeUps();

const engine = new Engine(systemHardware, systemClock, (reports, sent) => process.send?.(reports, sent));

function quit(): void {
  engine.close();
  process.exit(0);
}

process.on("message", (command: Command) => engine.handle(command));
// The channel closes however Node-RED ends, SIGKILL included.
process.on("disconnect", quit);
process.on("SIGTERM", quit);
process.on("SIGHUP", quit);
// Ctrl-C reaches the whole process group. Node-RED then closes its sensors in order.
process.on("SIGINT", () => undefined);
