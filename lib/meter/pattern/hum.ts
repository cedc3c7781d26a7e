import { fitSinusoid } from "../../signal/sine-fit";
import { mean } from "../../signal/statistics";
import { distance, magnitude, plus, scaled, type TimedField } from "../../signal/vector";
import { MAINS } from "../tuning";

/** Whether the points follow the mains. Their times tell that, however slowly they were sampled. */
export function isHum(points: TimedField[]): boolean {
  const centre = scaled(points.map(({ field }) => field).reduce(plus), 1 / points.length);
  const variance = mean(points.map(({ field }) => distance(field, centre) ** 2));
  const unexplained = (hertz: number): number => magnitude(fitSinusoid(points, hertz).residualRms) ** 2;
  return MAINS.frequenciesHz.some((hertz) => unexplained(hertz) < (1 - MAINS.explained) * variance);
}
