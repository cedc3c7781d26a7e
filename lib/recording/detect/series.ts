import type { ReadOptions } from "../row";
import type { SensorChoice } from "../format";
import { chooseSensor, noSuchSensorError } from "../sensors";
import { isFieldAxis, type Name } from "../text/names";

/** One labelled value that recurs, such as "garden/mag_x". */
export interface Series {
  name: Name;
  heading: string;
}

const tokensOf = (heading: string): string[] => heading.match(/[\p{L}\d]+/gu) ?? [];

/** What a heading has in common with those of the same sensor's other axes. */
function withoutAxis({ heading, name }: Series): string {
  const letter = `[${name.axis}${name.axis?.toUpperCase()}]`;
  const alone = new RegExp(`(?<![a-zA-Z])${letter}(?![a-zA-Z])`);
  const last = new RegExp(`${letter}(?!.*${letter})`);
  return tokensOf(heading.replace(alone.test(heading) ? alone : last, "")).join(" ");
}

/** Sorts the best-named axes by sensor. Where there are several, returns the chosen one's series. */
export function chooseSeries<T extends Series>(
  all: T[],
  { replaySensor: wanted, words }: Pick<ReadOptions, "replaySensor" | "words">,
): { own: T[]; sensors?: SensorChoice } {
  const axes = all.filter(({ name }) => isFieldAxis(name));
  const best = axes.filter(({ name }) =>
    axes.every((other) => other.name.axis !== name.axis || other.name.rank <= name.rank),
  );
  const groups = new Map<string, T[]>();
  for (const series of best) groups.set(withoutAxis(series), [...(groups.get(withoutAxis(series)) ?? []), series]);
  const axisCount = new Set(best.map(({ name }) => name.axis)).size;
  const whole = [...groups].filter(([, series]) => series.length === axisCount);
  if (whole.length === 0 || (whole.length === 1 && wanted === undefined)) return { own: all };

  // A sensor's name is what the others lack.
  const isShared = (token: string): boolean =>
    whole.length > 1 && whole.every(([key]) => key.split(" ").includes(token));
  const names = whole.map(
    ([key]) =>
      key
        .split(" ")
        .filter((token) => !isShared(token))
        .join(" ") || key,
  );
  const sensors = chooseSensor(
    names,
    wanted &&
      tokensOf(wanted)
        .filter((token) => !isShared(token))
        .join(" "),
  );
  const chosen = whole[names.indexOf(sensors.chosen)]?.[1];
  if (!chosen) throw noSuchSensorError(names, wanted ?? "", words);
  return { own: all.filter((series) => chosen.includes(series) || !isFieldAxis(series.name)), sensors };
}
