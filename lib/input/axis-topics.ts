import { isFieldAxis, readName } from "../recording/text/names";
import { toNumber } from "../settings/fields";

const MOST_TOPICS = 1000;
/** A longer payload is not one number, so it is not parsed as one. */
const LONGEST_NUMBER = 40;
const NO_VALUE = /^(nan|unavailable|unknown|null)$/i;

interface AxisTopic {
  axis: string;
  /** The topic without its axis. */
  sensor: string;
  /** The key of this axis in a reading, with the topic's unit. */
  key: string;
}

interface OpenReading {
  /** The newest value of each axis, with its key. */
  values: Map<string, [key: string, value: number]>;
  /** The axes that have come since the last whole round. */
  fresh: string;
  /** It rises when an axis comes again before a round is whole, and falls with each whole round. */
  sparseness: number;
}

/** From this sparseness on, the sender is taken to send only the axes that change. One lost message is not enough. */
const SPARSE = { from: 2, most: 6 };

/** The last level of a topic that names an axis, as in ESPHome's `node/sensor/field_strength_x/state`. */
function readTopic(topic: string): AxisTopic | undefined {
  const levels = topic.split("/");
  const at = levels.findLastIndex((level) => isFieldAxis(readName(level)));
  if (at < 0 || readName(topic).foreign) return undefined;
  const { axis = "", unit } = readName(levels[at]);
  const alone = new RegExp(`(?<![a-z])${axis}(?![a-z])`, "i");
  const level = levels[at].replace(alone.test(levels[at]) ? alone : new RegExp(axis, "i"), "*");
  return { axis, sensor: levels.with(at, level).join("/"), key: unit ? `${axis} ${unit}` : axis };
}

/** Joins single numbers, each with its axis in its topic, into readings. */
export class AxisJoiner {
  private readonly topics = new Map<string, AxisTopic | undefined>();
  private readonly open = new Map<string, OpenReading>();

  /** The axis and sensor of a message that is one number on an axis's topic. */
  axisOf(topic: string, text: string): AxisTopic | undefined {
    if (topic === "" || text.length > LONGEST_NUMBER || (Number.isNaN(toNumber(text)) && !NO_VALUE.test(text)))
      return undefined;
    if (this.topics.size >= MOST_TOPICS) this.topics.clear();
    if (!this.topics.has(topic)) this.topics.set(topic, readTopic(topic));
    return this.topics.get(topic);
  }

  /** Returns a reading as JSON once each of these axes has come. For a sender of changes only, each value makes one. */
  add({ axis, sensor, key }: AxisTopic, text: string, axes: string): string | undefined {
    if (!axes.includes(axis)) return undefined;
    if (this.open.size >= MOST_TOPICS) this.open.clear();
    const open = this.open.get(sensor) ?? { values: new Map<string, [string, number]>(), fresh: "", sparseness: 0 };
    this.open.set(sensor, open);
    const comesAgain = open.fresh.includes(axis);
    if (comesAgain) open.sparseness = Math.min(open.sparseness + 1, SPARSE.most);
    // A subscription may begin within a reading. Starting each at the first axis keeps them in step, unless it comes last.
    if (comesAgain || (axis === axes[0] && open.fresh !== "zy" && open.sparseness === 0)) open.fresh = "";
    open.fresh += axis;
    open.values.set(axis, [key, toNumber(text)]);
    const isWhole = open.fresh.length === axes.length;
    const isDue = isWhole || (open.sparseness >= SPARSE.from && open.values.size === axes.length);
    if (isWhole) Object.assign(open, { fresh: "", sparseness: Math.max(0, open.sparseness - 1) });
    return isDue ? JSON.stringify(Object.fromEntries([...axes].map((each) => open.values.get(each)!))) : undefined;
  }
}
