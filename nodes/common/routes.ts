import type { NodeAPI } from "node-red";
import { asRm3100Error, Rm3100Error } from "../../lib/errors";
import type { Properties } from "../../lib/settings/schema";

/** Whoever may deploy can reach the hardware and the network anyway. Nobody else may. */
const PERMISSION = "flows.write";

type Handler = (body: Properties, id: string) => Promise<object | undefined> | object | undefined;

export function objectOf(value: unknown, name: string): Properties {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Properties;
  throw new Rm3100Error("RM3100_SETTINGS", `${name} must be a JSON object.`);
}

/** Gives a function that adds one of the editor's routes, under `rm3100/`. A handler that returns nothing means 404. */
export function router(RED: NodeAPI): (method: "post" | "delete", path: string, handler: Handler) => void {
  return (method, path, handler) => {
    RED.httpAdmin[method](`/rm3100/${path}`, RED.auth.needsPermission(PERMISSION), (request, response) => {
      const handle = async (): Promise<object | undefined> =>
        handler(objectOf(request.body ?? {}, "The body"), String(request.params.id));
      handle().then(
        (result) => (result ? response.json(result) : response.status(404).json({ message: "Not found." })),
        (thrown: unknown) => {
          const { code, message } = asRm3100Error(thrown, "RM3100_SETTINGS");
          response.status(code === "RM3100_BUSY" ? 429 : 400).json({ code, message });
        },
      );
    });
  };
}
