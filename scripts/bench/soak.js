// npm run soak [-- DAYS]: the default stream for 30 days of a fake clock, to show drift, overflow and growth.
const { World } = require("../../test/support/world");

const DAY_MS = 86_400_000;
const WRAP = 4000;
const days = Number(process.argv[2] ?? 30);
const world = new World();
const { clock } = world;
const { chip, sensor } = world.add();
const madeAtMs = new Float64Array(WRAP);
const totals = { samples: 0, lost: 0, wrong: 0, worstTimeErrorMs: 0 };

chip.field = (timeMs, n) => {
  madeAtMs[n % WRAP] = timeMs;
  return [(n % WRAP) / 10, 33, -71];
};

const user = {
  onSample({ field, timestamp, seq, lost }) {
    const n = Math.round(10 * field[0]);
    // The field is taken when the first of three axes ends, and the conversion ends two axes later.
    const errorMs = Math.abs(timestamp - clock.wallOffsetMs - madeAtMs[n] - 2 * 2.272);
    totals.samples++;
    totals.lost += lost;
    if (n !== (seq - 1) % WRAP || Math.abs(field[1] - 33) > 0.007) totals.wrong++;
    totals.worstTimeErrorMs = Math.max(totals.worstTimeErrorMs, errorMs);
  },
};
sensor.join(user);
sensor.listen(user);

for (let hour = 1; hour <= 24 * days; hour++) {
  // The timer is 7% fast, and swings by 1% with the day's temperature.
  chip.timerSpeed = 1.07 + 0.01 * Math.sin((2 * Math.PI * hour) / 24);
  while (clock.step((hour * DAY_MS) / 24));
  if (hour % 24 === 0)
    console.log(
      `day ${hour / 24}`,
      JSON.stringify({ ...totals, heapMegabytes: Math.round(process.memoryUsage().heapUsed / 1e6) }),
    );
}
process.exitCode = totals.lost + totals.wrong === 0 ? 0 : 1;
