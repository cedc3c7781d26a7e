/** At most about `count` values for a chart: the least and the greatest of each stretch, in their order, so that no peak is lost. */
export function decimate(values: readonly number[], count: number): number[] {
  if (values.length <= count) return [...values];
  const length = Math.ceil((2 * values.length) / count);
  const points: number[] = [];
  for (let at = 0; at < values.length; at += length) {
    const stretch = values.slice(at, at + length);
    const ends = [Math.min(...stretch), Math.max(...stretch)];
    points.push(...ends.sort((a, b) => stretch.indexOf(a) - stretch.indexOf(b)));
  }
  return points;
}
