import type { AllowedRow } from "../../../lib/meter/leaks/allowed";
import type { Medium } from "../../../lib/volume";

/** Rows to start from, in litres. The flows are usual ones and not measured, so the dialog asks the owner to check them. */
export const STARTING_ROWS: Record<Medium, Record<string, AllowedRow>> = {
  water: {
    sprinklers: { minFlow: 15, maxFlow: 100, duration: 10_800, hours: "04:00-08:00" },
    softener: { minFlow: 0.5, maxFlow: 12, duration: 7200, hours: "02:00-04:00" },
    humidifier: { minFlow: 0.2, maxFlow: 0.6, duration: 14_400 },
    iceMaker: { minFlow: 0.5, maxFlow: 3, duration: 20 },
    reverseOsmosis: { minFlow: 0.1, maxFlow: 0.5, duration: 21_600 },
  },
  gas: {
    pilot: { minFlow: 0, maxFlow: 1 },
  },
};
