/** Charts as inline SVG. Series `n` takes its colour from the page's class `series-n`. */

export function escapeHtml(text: string | number): string {
  return String(text).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const SERIES_COLOURS = 8;
const WIDTH = 380;

function seriesClass(index: number): string {
  return `series-${index % SERIES_COLOURS}`;
}

function figure(title: string, note: string, height: number, shapes: readonly string[]): string {
  const caption = `<figcaption><b>${escapeHtml(title)}</b> ${escapeHtml(note)}</figcaption>`;
  const svg = `<svg viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="${escapeHtml(title)}">`;
  return `<figure>${caption}${svg}${shapes.join("")}</svg></figure>`;
}

function label(x: number, y: number, anchor: string, text: string | number): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}">${escapeHtml(text)}</text>`;
}

export function barChart(
  title: string,
  note: string,
  bars: readonly (readonly [string, number | undefined])[],
): string {
  const [left, right, pitch] = [110, 60, 24];
  const largest = Math.max(...bars.map(([, value]) => value ?? 0)) || 1;
  const shapes = bars.flatMap(([name, value], index) => {
    const width = (Math.max(0, value ?? 0) / largest) * (WIDTH - left - right);
    const y = index * pitch;
    return [
      label(left - 8, y + 15, "end", name),
      `<rect class="${seriesClass(index)}" x="${left}" y="${y + 2}" width="${width.toFixed(1)}" height="18" rx="2"/>`,
      label(left + width + 6, y + 15, "start", value?.toLocaleString("en-US") ?? "-"),
    ];
  });
  return figure(title, note, bars.length * pitch, shapes);
}

const LIMITS = [0, 2, 4, 8, 16, 32, 64, 128, 256];

/** For each series, the share of its scores that are at most each limit. Empty series are left out. */
export function cumulativeChart(title: string, series: readonly (readonly number[])[]): string {
  const [left, top, height] = [44, 8, 150];
  const x = (index: number): number => left + (index * (WIDTH - left - 16)) / (LIMITS.length - 1);
  const y = (share: number): number => top + (1 - share) * height;
  const axes = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
    `<path class="grid" d="M${left} ${y(share)}H${x(LIMITS.length - 1)}"/>`,
    label(left - 6, y(share) + 4, "end", `${share * 100}%`),
  ]);
  const ticks = LIMITS.map((limit, index) => label(x(index), top + height + 16, "middle", limit));
  const lines = series.map((scores, index) => {
    if (scores.length === 0) return "";
    const shares = LIMITS.map((limit) => scores.filter((score) => score <= limit).length / scores.length);
    const points = shares.map((share, at) => `${x(at).toFixed(1)},${y(share).toFixed(1)}`);
    return `<polyline class="${seriesClass(index)}" points="${points.join(" ")}"/>`;
  });
  return figure(title, "share of functions at or below a score", top + height + 22, [
    ...axes,
    ...ticks,
    ...lines,
  ]);
}
