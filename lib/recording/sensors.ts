import type { SensorChoice } from "./format";
import { recordingError, type Words } from "./row";

const MOST_NAMES_SHOWN = 8;
const LONGEST_NAME_SHOWN = 60;
/** Anything else in a sensor's name is damage. */
const NAME = /^[\p{L}\d_$/.:@#()+ -]+$/u;

/** Whether a name is the wanted one, or has it as a part: "garden" means "home/garden/field", but not "garden2". */
export function isNamed(name: string, wanted: string): boolean {
  const padded = (text: string): string => `/${text.toLowerCase().replace(/[/.: ]+/g, "/")}/`;
  return padded(name).includes(padded(wanted));
}

/** The wanted sensor need not be among the first lines. If none is wanted, the first is chosen. */
export function chooseSensor(names: string[], wanted: string | undefined): SensorChoice {
  if (wanted === undefined) return { names, chosen: names[0] };
  return { names, chosen: names.includes(wanted) ? wanted : (names.find((name) => isNamed(name, wanted)) ?? wanted) };
}

function listed(names: string[]): string {
  const shown = names.slice(0, MOST_NAMES_SHOWN).map((name) => `"${name.slice(0, LONGEST_NAME_SHOWN)}"`);
  return shown.join(", ") + (names.length > MOST_NAMES_SHOWN ? " and more" : "");
}

export function severalSensorsText({ names, chosen }: SensorChoice, words: Words): string {
  return `The ${words.source} has several sensors: ${listed(names)}. Only ${listed([chosen])} is read. Set ${words.sensor} to choose.`;
}

export function noSuchSensorError(names: string[], wanted: string, words: Words): Error {
  const cure =
    names.length > 0 ? `It has ${listed(names)}. Set ${words.sensor} to one of them.` : `Clear ${words.sensor}.`;
  return recordingError(`The ${words.source} has no sensor ${listed([wanted])}. ${cure}`);
}

/** Tells the chosen sensor's rows from the others'. */
export class SensorFilter {
  private own: string | undefined;

  constructor(private readonly choice: SensorChoice) {
    this.own = choice.names.includes(choice.chosen) ? choice.chosen : undefined;
  }

  whose(name: string): "own" | "other" | "bad" {
    if (this.own === undefined && isNamed(name, this.choice.chosen)) this.own = name;
    if (name === this.own) return "own";
    return NAME.test(name) || this.choice.names.includes(name) ? "other" : "bad";
  }
}
