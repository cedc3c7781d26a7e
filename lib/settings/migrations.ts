import { quote, Rm3100Error } from "../errors";
import type { Properties } from "./schema";

/** Takes a saved node of any type from one version to the next. It must not change its argument. */
export type Migration = (node: Properties) => Properties;

/**
 * The first entry leads from version 1 to 2, and so on. Add one when a saved property changes its name or meaning. A new
 * property needs none, since a missing one takes its default.
 */
const MIGRATIONS: Migration[] = [];

export const SETTINGS_VERSION = MIGRATIONS.length + 1;

/** A saved node, as today's schemas expect it. One without a `settingsVersion` is of version 1. */
export function migrate(saved: Properties, migrations = MIGRATIONS): Properties {
  const current = migrations.length + 1;
  const version = Number(saved.settingsVersion || 1);
  if (!Number.isInteger(version) || version < 1 || version > current) {
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      `settingsVersion is ${quote(saved.settingsVersion)}, and this release reads up to ${current}. Update node-red-contrib-rm3100.`,
    );
  }
  if (version === current) return saved;
  return { ...migrations.slice(version - 1).reduce((node, step) => step(node), saved), settingsVersion: current };
}
