import { type ChipSettings, nominalPeriodMs } from "../chip/units";

/** Slower samples would turn 60 Hz into a frequency that the filter lets through. */
export const LONGEST_INPUT_PERIOD_MS = 10.1;
/** The filter passes about 12 Hz, so a higher rate would show nothing more. */
export const HIGHEST_FILTERED_RATE_HZ = 75;
/** What is left when the chip's timer is 10% slow and a margin is kept. */
const LEAST_NOMINAL_HZ = 120;

/** The chip's rate under the filter. At 300 Hz the third harmonic goes too, but the USB adapter cannot keep that up. */
export function inputRateHz(source: string): number {
  return source === "usb" ? 150 : 300;
}

/** Why these settings leave no room for the filter. It goes on from the setting's name. */
export function checkOversampling(source: string, chip: ChipSettings): string | undefined {
  if (chip.rateHz > HIGHEST_FILTERED_RATE_HZ) {
    return `needs a rate of ${HIGHEST_FILTERED_RATE_HZ} Hz or less, not ${chip.rateHz}. Lower the rate, or turn the filter off.`;
  }
  const fastestHz = 1000 / nominalPeriodMs({ ...chip, rateHz: inputRateHz(source) });
  if (source === "replay" || source === "flow" || fastestHz >= LEAST_NOMINAL_HZ) return undefined;
  const highestCount = Math.floor((1e6 / LEAST_NOMINAL_HZ / chip.axes.length - 76) / 10.98);
  return `needs ${LEAST_NOMINAL_HZ} samples a second, and these cycle counts allow ${Math.floor(fastestHz)}. Lower them to ${highestCount} or less, measure fewer axes, or turn the filter off.`;
}
