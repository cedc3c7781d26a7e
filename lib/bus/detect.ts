import { readdirSync } from "node:fs";
import { errnoOf, reasonOf } from "../errors";
import { lockingOpener } from "./i2c";
import { busesBehind } from "./multiplexer";
import { type Found, type OpenAddress, readerOf, surveyAddresses } from "./survey";
import { findThermometer } from "./thermometer";
import { Adapter } from "./usb/adapter";
import { listAdapters } from "./usb/ports";

const MOST_BUSES = 32;
/** Tried even when /dev does not list them. */
const USUAL_BUSES = [1, 0, 2];

interface Survey {
  /** Why it could not be searched. */
  error?: string;
  devices: Found[];
  /** The address of an MCP9808. It is looked for only on a bus that has an RM3100. */
  thermometer?: number;
}

export type BusSurvey = Survey & { bus: number };
export type AdapterSurvey = Survey & { port: string };

const failed = (error: unknown): Survey => ({ error: `${errnoOf(error)}: ${reasonOf(error)}`, devices: [] });

export function deviceFiles(pattern: RegExp): string[] {
  try {
    return readdirSync("/dev").filter((name) => pattern.test(name));
  } catch {
    return [];
  }
}

export function i2cBuses(first: number): number[] {
  const listed = deviceFiles(/^i2c-\d+$/).map((name) => Number(name.slice(4)));
  return [...new Set([first, ...USUAL_BUSES, ...listed])].slice(0, MOST_BUSES);
}

/** Whether the survey says no more than that this computer has no such bus. */
export function isAbsent({ error }: Survey): boolean {
  return /^RM3100_NO_(BUS|DRIVER)/.test(error ?? "");
}

function surveyWith(open: OpenAddress): Survey {
  const devices = surveyAddresses(open);
  const thermometer = devices.some(({ kind }) => kind !== "other") ? findThermometer(readerOf(open)) : undefined;
  return thermometer === undefined ? { devices } : { devices, thermometer };
}

export function surveyBus(bus: number): BusSurvey {
  try {
    return { bus, ...surveyWith(lockingOpener(bus)) };
  } catch (error) {
    return { bus, ...failed(error) };
  }
}

/**
 * Leaves out a chip that shows on a bus only because its multiplexer channel is still connected. A chip that really is
 * on the parent bus answers on every channel, so one that is missing from some channel is not.
 */
export function withoutAliases(surveys: BusSurvey[], channelsOf = busesBehind): BusSurvey[] {
  return surveys.map((survey) => {
    const numbers = channelsOf(survey.bus);
    const channels = surveys.filter(({ bus, error }) => numbers.includes(bus) && error === undefined);
    const isAlias = ({ address }: Found): boolean => {
      const answering = channels.filter(({ devices }) => devices.some((found) => found.address === address));
      return answering.length > 0 && answering.length < channels.length;
    };
    return { ...survey, devices: survey.devices.filter((found) => !isAlias(found)) };
  });
}

export async function surveyAdapter(port: string): Promise<AdapterSurvey> {
  let adapter: Adapter | undefined;
  try {
    const opened = await Adapter.open(port);
    adapter = opened;
    return { port, ...surveyWith((address) => opened.claim(address, 100_000)) };
  } catch (error) {
    return { port, ...failed(error) };
  } finally {
    await adapter?.close();
  }
}

/** Only ports with the adapter's USB id are opened. */
export async function surveyAdapters(): Promise<AdapterSurvey[]> {
  return Promise.all((await listAdapters()).map(({ path }) => surveyAdapter(path)));
}
