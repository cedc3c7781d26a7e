import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { NodeAPI } from "node-red";
import { DEMO_STORM } from "../../lib/recording/file/demo";
import { USER_DIR } from "../../lib/settings/fields";
import { isEnvReference, type Properties } from "../../lib/settings/schema";

/**
 * The properties with one relative path resolved against `fileWorkingDirectory`, as the file nodes do. A path that exists
 * only under the process's own folder stays there, since flows were saved that rely on it.
 */
export function withFullPath(RED: NodeAPI, properties: Properties, name: string): Properties {
  const { fileWorkingDirectory: folder } = RED.settings as { fileWorkingDirectory?: string };
  const given = properties[name];
  if (typeof given === "string" && given.startsWith(USER_DIR))
    return { ...properties, [name]: join(RED.settings.userDir ?? ".", given.slice(USER_DIR.length)) };
  const path = !isEnvReference(given) && typeof given === "string" ? given.trim() : "";
  if (
    !folder ||
    path === "" ||
    path === DEMO_STORM ||
    (existsSync(path) && path !== "." && !existsSync(resolve(folder, path)))
  )
    return properties;
  return { ...properties, [name]: resolve(folder, path) };
}

export function writableUserDir(RED: NodeAPI): string | undefined {
  const { userDir, readOnly } = RED.settings as { userDir?: string; readOnly?: boolean };
  return readOnly ? undefined : userDir;
}
