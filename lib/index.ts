// What a plain Node program can import. Nothing here needs Node-RED.
export { openDrdyLine, type DrdyLine } from "./bus/drdy-line";
export { openI2c } from "./bus/i2c";
export { openSpi, type SpiOptions } from "./bus/spi";
export type { AlarmLimits } from "./chip/alarm-limits";
export { Rm3100, type SelfTestOptions } from "./chip/driver";
export type { Handshake } from "./chip/identity";
export { type Performance, predictPerformance } from "./chip/performance";
export {
  type Conversion,
  measureOnce,
  runBlocking,
  selfTest,
  type SelfTestFindings,
  type Steps,
} from "./chip/procedures";
export type { OpenBus, RegisterBus } from "./chip/register-bus";
export type { ReadyMode } from "./chip/registers";
export { type ChipSettings, gainCountsPerMicrotesla, RATES_HZ, toMicrotesla } from "./chip/units";
export { type Clock, systemClock } from "./clock";
export { type ErrorCode, Rm3100Error } from "./errors";
export { Sensor, type SensorOptions } from "./sensor/sensor";
export type { Break, SensorUser } from "./sensor/user";
export type { SensorState } from "./sensor/sources/source";
export type { Sample } from "./sensor/sample";
export { SimulatedBus } from "./simulator/bus";
export { SimulatedChip } from "./simulator/chip";
export { type Scenario, scenarioField } from "./simulator/scenarios";
export type { Vector } from "./signal/vector";
