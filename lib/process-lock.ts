import { createServer } from "node:net";

/** Versions of Node.js pad shorter names differently. */
const SOCKET_NAME_LENGTH = 107;

/**
 * Takes a lock that all processes of this package share, and returns what frees it. Undefined if another has it. The
 * lock is a name in Linux's abstract socket space: it needs no addon or writable folder, and ends with its process,
 * however that ends. On other systems it is always granted.
 */
export function tryLock(name: string): (() => void) | undefined {
  if (process.platform !== "linux") return () => undefined;
  const server = createServer((socket) => socket.destroy()).on("error", () => undefined);
  server.listen({ path: `\0rm3100 ${name}`.padEnd(SOCKET_NAME_LENGTH), exclusive: true }).unref();
  if (!server.listening) return undefined;
  return () => {
    server.close();
  };
}
