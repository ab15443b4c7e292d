import uPlot from 'uplot';
import { PERCENTILES } from '../live/latency-history.js';
import { formatDuration, formatTime } from '../widgets/format.js';

/** The scale is logarithmic, since an answer takes anything from 0.1 ms to minutes. */
export const FLOOR_MS = 0.1;

const DASHES = { 50: [], 95: [6, 3], 99: [1.5, 3] };

/** `onPoint` hears which second the pointer is over. */
export function createPlot(host: HTMLElement, onPoint: (index: number | null) => void): uPlot {
  // A canvas cannot use a CSS variable, so each is resolved at every draw, in the theme of the moment.
  const colour = (variable: string) => (): string => {
    host.style.color = `var(${variable})`;
    return getComputedStyle(host).color;
  };
  const axis: uPlot.Axis = {
    stroke: colour('--muted'),
    font: `11px ${getComputedStyle(host).fontFamily}`,
    grid: { stroke: colour('--line'), width: 1 },
    ticks: { show: false },
  };
  const options: uPlot.Options = {
    width: host.clientWidth,
    height: host.clientHeight,
    padding: [8, 32, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? null)] },
    scales: {
      y: {
        distr: 3,
        range: (_, least: number | null, most: number | null) => {
          const low = 10 ** Math.floor(Math.log10(least ?? 1));
          return [low, Math.max(10 ** Math.ceil(Math.log10(most ?? 1000)), low * 10)];
        },
      },
    },
    axes: [
      {
        ...axis,
        size: 24,
        space: 90,
        grid: { show: false },
        values: (_, seconds) => seconds.map((second) => formatTime(second * 1000)),
      },
      {
        ...axis,
        size: 58,
        splits(_plot, _axis, least, most) {
          const decades = Math.round(Math.log10(most / least));
          return Array.from({ length: decades + 1 }, (_, index) => least * 10 ** index);
        },
        filter: (_, splits) => splits,
        values: (_, splits) => splits.map(formatDuration),
      },
    ],
    series: [
      {},
      ...PERCENTILES.map((rank): uPlot.Series => {
        const stroke = colour(`--p${rank}`);
        return {
          stroke,
          width: 1.75,
          dash: DASHES[rank].map((length) => length * devicePixelRatio),
          points: { show: true, size: 5, fill: stroke, filter: loneIndexes },
        };
      }),
    ],
  };
  return new uPlot(options, [[], ...PERCENTILES.map(() => [])], host);
}

/** A second without a neighbour has no line through it, and needs a dot to be seen. */
function loneIndexes(plot: uPlot, series: number): number[] {
  const values = Array.from(plot.data[series] ?? []);
  return values.flatMap((value, at) =>
    value != null && values[at - 1] == null && values[at + 1] == null ? at : [],
  );
}
