import { SELF_TEST_PERIODS, SELF_TEST_TIMEOUTS_US } from "../chip/units";
import { booleanField, choiceField } from "../settings/fields";
import type { Schema } from "../settings/schema";

const fields = {
  timeout: choiceField(SELF_TEST_TIMEOUTS_US, 120),
  periods: choiceField(SELF_TEST_PERIODS, 4),
  onStart: booleanField(false),
};

export const selfTestSchema: Schema<typeof fields> = { fields };
