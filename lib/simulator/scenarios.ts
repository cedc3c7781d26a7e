import { cross, dot, type Vector, vectorOf } from "../signal/vector";

export const SCENARIOS = ["earth", "vehicle", "parking", "storm", "tumble", "meter"] as const;
export type Scenario = (typeof SCENARIOS)[number];

const VEHICLE = { everySeconds: 20, firstAtSeconds: 6, widthSeconds: 0.8, peakMicrotesla: 8 };
/** Amplitude in µT and period in seconds: a deep bay, a substorm and pulsations. */
const STORM_WAVES = [
  [0.6, 2400],
  [0.2, 660],
  [0.04, 45],
];

function wave(seconds: number, periodSeconds: number): number {
  return Math.sin((2 * Math.PI * seconds) / periodSeconds);
}

/** A dipole that passes by: the part along the road changes sign, and the others peak. */
function vehicle(background: Vector, seconds: number): Vector {
  const { everySeconds, firstAtSeconds, widthSeconds, peakMicrotesla } = VEHICLE;
  const position = ((seconds % everySeconds) - firstAtSeconds) / widthSeconds;
  const strength = peakMicrotesla / (1 + position ** 2) ** 2.5;
  return [background[0] + 1.5 * position * strength, background[1] + 0.4 * strength, background[2] + 0.9 * strength];
}

/** A car that drives in at 6 s, stands for 20 s and leaves, every 45 s. */
function parking(background: Vector, seconds: number): Vector {
  const past = (momentSeconds: number): number => 1 / (1 + Math.exp(3 * (momentSeconds - (seconds % 45))));
  const fraction = past(6) - past(26);
  return [background[0] + 2 * fraction, background[1] - fraction, background[2] + 6 * fraction];
}

function storm(background: Vector, seconds: number): Vector {
  const swing = (stretch: number): number =>
    STORM_WAVES.reduce((sum, [amplitude, period]) => sum + amplitude * wave(seconds, period * stretch), 0);
  return [background[0] - swing(1), background[1] + 0.5 * swing(1.37), background[2] + 0.3 * swing(0.83)];
}

/** Each minute of a water meter, as seconds and turns a second: a tap, a trickle, and a cistern that fills. */
const USES = [
  [2, 0],
  [10, 3],
  [8, 0],
  [12, 0.25],
  [8, 0],
  [12, 1.5],
  [8, 0],
];

function meter(background: Vector, seconds: number): Vector {
  const turnsBy = (time: number): number =>
    USES.reduce(
      ([turns, left], [length, speed]) => [turns + speed * Math.max(0, Math.min(left, length)), left - length],
      [0, time],
    )[0];
  const radians = 2 * Math.PI * (Math.floor(seconds / 60) * turnsBy(60) + turnsBy(seconds % 60));
  return [
    background[0] + 8 * Math.cos(radians),
    background[1] + 5 * Math.sin(radians),
    background[2] + 2 * Math.cos(radians),
  ];
}

function rotate(vector: Vector, axis: Vector, radians: number): Vector {
  const sideways = cross(axis, vector);
  const along = dot(axis, vector) * (1 - Math.cos(radians));
  return vectorOf((i) => vector[i] * Math.cos(radians) + sideways[i] * Math.sin(radians) + axis[i] * along);
}

/** Three turns at unrelated speeds show the sensor every direction within about 20 seconds. */
function tumble(background: Vector, seconds: number): Vector {
  const pitched = rotate(rotate(background, [1, 0, 0], seconds * 0.23), [0, 1, 0], seconds * 0.61);
  return rotate(pitched, [0, 0, 1], seconds * 2.9);
}

/** The field in µT, some seconds into a scenario. */
export function scenarioField(scenario: Scenario, background: Vector, seconds: number): Vector {
  return scenario === "earth" ? background : { vehicle, parking, storm, tumble, meter }[scenario](background, seconds);
}

/** As read by a sensor that has a small magnet and a steel bracket fixed to it. */
export function withIron([x, y, z]: Vector): Vector {
  return [12 + 1.1 * x + 0.04 * y, -8 + 0.04 * x + 0.92 * y, 5 + 0.99 * z];
}
