const SECTORS = 12;
const BANDS = 6;
const FLAT_SECTORS = 24;

function sectorOf([x, y]: number[], sectors: number): number {
  return Math.floor((Math.atan2(y, x) / (2 * Math.PI) + 0.5) * sectors) % sectors;
}

/** The fraction of 72 patches of equal area on the sphere, or of 24 sectors of the circle, that the directions reach. */
export function coverageOf(directions: number[][]): number {
  if (directions[0]?.length === 2)
    return new Set(directions.map((point) => sectorOf(point, FLAT_SECTORS))).size / FLAT_SECTORS;
  const patches = directions.map((point) => {
    const band = Math.min(BANDS - 1, Math.floor(((point[2] / Math.hypot(...point) + 1) / 2) * BANDS));
    return band * SECTORS + sectorOf(point, SECTORS);
  });
  return new Set(patches).size / (BANDS * SECTORS);
}
