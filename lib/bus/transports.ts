import { RM3100_ADDRESSES } from "../chip/units";
import {
  booleanField,
  choiceField,
  type Field,
  integerField,
  numberField,
  optional,
  pathField,
  refuse,
  textField,
  vectorField,
} from "../settings/fields";
import type { Fields, SettingsOf } from "../settings/schema";
import { SCENARIOS } from "../simulator/scenarios";
import type { Connection } from "./connection";
import { THERMOMETER_ADDRESSES } from "./thermometer";

export interface DrdyWiring {
  chip: string;
  line: number;
}

/** One way to reach a chip. `Place` says where the chip is, and travels to the acquisition process as JSON. */
interface Transport<F extends Fields = Fields, Place = object> {
  /** The config node's properties that it uses. */
  fields: F;
  placeOf(settings: SettingsOf<F>): Place;
  /** Chips with one bus name share a process. */
  busName(place: Place): string;
  /** The bus can be open in one process only, so its chips are not given one each after a hang. */
  indivisible?: true;
  unsupportedOn?: Partial<Record<NodeJS.Platform, string>>;
  /** Names a physical chip. A transport without it gives simulated data, to any number of sensors. */
  chipName?(place: Place): string;
  /** What to do when the bus cannot keep up. */
  slowAdvice: string;
  connect(place: Place): Connection;
}

const transport = <F extends Fields, Place>(row: Transport<F, Place>): Transport<F, Place> => row;

/** The editor reads this table too, so the code that reaches hardware is loaded only when a chip is opened. */
// eslint-disable-next-line @typescript-eslint/no-require-imports
const load = <Module>(file: string): Module => require(file) as Module;

const ADDRESSES = RM3100_ADDRESSES.map((address) => `0x${address.toString(16)}`);

const addressField: Field<number> = {
  default: ADDRESSES[0],
  choices: ADDRESSES,
  parse(value) {
    const address = typeof value === "object" ? NaN : Number(value);
    return RM3100_ADDRESSES.includes(address) ? address : refuse("0x20 to 0x23 (32 to 35)", value);
  },
};

const thermometerField = optional<number>({
  default: "",
  parse(value) {
    const address = typeof value === "object" ? NaN : Number(value);
    return THERMOMETER_ADDRESSES.includes(address) ? address : refuse("0x18 to 0x1F (24 to 31)", value);
  },
});

const drdyFields = {
  drdyChip: textField(
    "gpiochip0",
    /^(\/dev\/gpiochip\d{1,4}|\w[\w .:@,-]{0,30})$/,
    "a GPIO chip such as gpiochip0, or its label such as pinctrl-rp1",
  ),
  drdyLine: optional(integerField("", 0, 65535)),
};

function drdyOf({ drdyChip, drdyLine }: SettingsOf<typeof drdyFields>): DrdyWiring | undefined {
  const chip = drdyChip.replace(/^(?:\/dev\/gpiochip)?(\d+)$/, "gpiochip$1");
  return drdyLine === undefined ? undefined : { chip, line: drdyLine };
}

const TRANSPORTS = {
  i2c: transport({
    fields: {
      i2cBus: integerField(1, 0, 65535),
      i2cAddress: addressField,
      thermometerAddress: thermometerField,
      ...drdyFields,
    },
    placeOf: (settings) => ({
      bus: settings.i2cBus,
      address: settings.i2cAddress,
      thermometer: settings.thermometerAddress,
      drdy: drdyOf(settings),
    }),
    busName: ({ bus }) => `i2c-${bus}`,
    chipName: ({ bus, address }) => `/dev/i2c-${bus} address 0x${address.toString(16)}`,
    slowAdvice:
      "Raise the I2C speed (on a Raspberry Pi, dtparam=i2c_arm_baudrate=400000 in /boot/firmware/config.txt), wire the DRDY pin, or lower the rate.",
    connect: (place) => load<typeof import("./i2c")>("./i2c").connect(place),
  }),
  spi: transport({
    fields: {
      spiBus: integerField(0, 0, 65535),
      spiChipSelect: integerField(0, 0, 255),
      spiMode: choiceField([0, 3]),
      spiSpeed: integerField(1_000_000, 1000, 1_000_000),
      ...drdyFields,
    },
    placeOf: (settings) => ({
      bus: settings.spiBus,
      chipSelect: settings.spiChipSelect,
      mode: settings.spiMode,
      speedHz: settings.spiSpeed,
      drdy: drdyOf(settings),
    }),
    busName: ({ bus }) => `spi-${bus}`,
    chipName: ({ bus, chipSelect }) => `/dev/spidev${bus}.${chipSelect}`,
    slowAdvice: "Raise the SPI speed to 1000000, wire the DRDY pin, or lower the rate.",
    connect: (place) => load<typeof import("./spi")>("./spi").connect(place),
  }),
  usb: transport({
    fields: {
      usbPort: pathField,
      usbSpeed: choiceField([10_000, 100_000, 400_000, 1_000_000], 100_000),
      i2cAddress: addressField,
      thermometerAddress: thermometerField,
    },
    placeOf: (settings) => ({
      port: settings.usbPort,
      address: settings.i2cAddress,
      thermometer: settings.thermometerAddress,
      speedHz: settings.usbSpeed,
    }),
    // Only the process can tell which settings lead to one adapter.
    busName: () => "usb",
    indivisible: true,
    chipName: ({ port, address }) => `${port ?? "The USB adapter"} address 0x${address.toString(16)}`,
    slowAdvice: "Raise usbSpeed to 400000 if the cable is short, or lower the rate.",
    unsupportedOn: { win32: "The USB interface does not work on Windows. Use Linux or macOS, or the simulator." },
    connect: (place) => load<typeof import("./usb")>("./usb").connect(place),
  }),
  simulator: transport({
    fields: {
      simScenario: choiceField(SCENARIOS),
      simField: vectorField,
      simIron: booleanField(false),
      simHum: numberField(0, 0, 100, "µT"),
      simMains: choiceField([50, 60]),
    },
    placeOf: () => ({}),
    busName: () => "simulator",
    slowAdvice: "Lower the rate.",
    connect: () => load<typeof import("./simulator")>("./simulator").connect(),
  }),
};

export type TransportName = keyof typeof TRANSPORTS;
export const TRANSPORT_NAMES = Object.keys(TRANSPORTS) as TransportName[];

type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The properties of every transport. */
export const transportFields = Object.assign(
  {},
  ...Object.values(TRANSPORTS).map(({ fields }) => fields),
) as Intersection<(typeof TRANSPORTS)[TransportName]["fields"]>;

/** A transport, and the place that its row made. */
export interface Device {
  interface: TransportName;
  drdy?: DrdyWiring;
  /** The address of an MCP9808 on the same bus. */
  thermometer?: number;
}

export function transportOf(name: TransportName): Transport {
  return TRANSPORTS[name];
}

export function deviceOf(name: TransportName, settings: SettingsOf<typeof transportFields>): Device {
  return { interface: name, ...transportOf(name).placeOf(settings) };
}
