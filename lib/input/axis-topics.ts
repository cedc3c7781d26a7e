import { isFieldAxis, readName } from "../recording/text/names";
import { toNumber } from "../settings/fields";

const MOST_TOPICS = 1000;
const NO_VALUE = /^(nan|unavailable|unknown|null)$/i;

interface AxisTopic {
  axis: string;
  /** The topic without its axis. */
  sensor: string;
  /** The key of this axis in a reading, with the topic's unit. */
  key: string;
}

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
  private readonly open = new Map<string, Map<string, [key: string, value: number]>>();

  /** The axis and sensor of a message that is one number on an axis's topic. */
  axisOf(topic: string, text: string): AxisTopic | undefined {
    if (topic === "" || text.length > 40 || (Number.isNaN(toNumber(text)) && !NO_VALUE.test(text))) return undefined;
    if (this.topics.size >= MOST_TOPICS) this.topics.clear();
    if (!this.topics.has(topic)) this.topics.set(topic, readTopic(topic));
    return this.topics.get(topic);
  }

  /** Returns a reading as JSON once it has these axes. */
  add({ axis, sensor, key }: AxisTopic, text: string, axes: string): string | undefined {
    if (!axes.includes(axis)) return undefined;
    if (this.open.size >= MOST_TOPICS) this.open.clear();
    const values = this.open.get(sensor) ?? new Map<string, [string, number]>();
    this.open.set(sensor, values);
    // A subscription may begin within a reading. Starting each at the first axis keeps them in step.
    if (axis === axes[0] && !this.endsWithFirstAxis(values, axes)) values.clear();
    values.set(axis, [key, toNumber(text)]);
    if (values.size < axes.length) return undefined;
    const reading = JSON.stringify(Object.fromEntries([...axes].map((each) => values.get(each)!)));
    values.clear();
    return reading;
  }

  /** The other axes have come in falling order, so this sender's readings end with the first. */
  private endsWithFirstAxis(values: Map<string, unknown>, axes: string): boolean {
    return axes.length === 3 && [...values.keys()].join("") === "zy";
  }
}
