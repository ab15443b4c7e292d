import { memo, type ReactElement, useEffect, useRef, useState } from 'react';
import type uPlot from 'uplot';
import type { EmulatorState } from '../live/connection.js';
import { PERCENTILES, WINDOW_SECONDS } from '../live/latency-history.js';
import { formatDuration, formatTime } from '../widgets/format.js';
import { createPlot, FLOOR_MS } from './latency-plot.js';

export const LatencyCard = memo(function LatencyCard(props: {
  emulator: EmulatorState;
}): ReactElement {
  const { latency, stats } = props.emulator;
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const [pointed, setPointed] = useState<number | null>(null);

  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const created = (plot.current = createPlot(element, setPointed));
    const observer = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = element;
      if (width > 0) created.setSize({ width, height });
    });
    observer.observe(element);
    return () => {
      observer.disconnect();
      created.destroy();
    };
  }, []);

  useEffect(() => {
    const [seconds, ...series] = latency;
    const floored = series.map((all) =>
      all.map((ms) => (ms === null ? ms : Math.max(ms, FLOOR_MS))),
    );
    plot.current?.setData([seconds, ...floored]);
  }, [latency]);

  const [seconds, ...series] = latency;
  const second = pointed === null ? undefined : seconds[pointed];
  const hasEnded = stats.requests > stats.pending;
  const figures = PERCENTILES.map((rank, index) => {
    const overall = hasEnded ? stats.latencyMs[`p${rank}`] : null;
    return { rank, ms: pointed === null ? overall : (series[index]?.[pointed] ?? null) };
  });
  const minutes = WINDOW_SECONDS / 60;

  return (
    <section className="card latency" aria-labelledby="latency-title">
      <div className="card-head">
        <h2 id="latency-title">Latency</h2>
        <span className="hint">
          {second === undefined ? 'Latest requests' : `At ${formatTime(second * 1000)}`}
        </span>
        <dl>
          {figures.map(({ rank, ms }) => (
            <div key={rank}>
              <dt className={`p${rank}`}>p{rank}</dt>
              <dd>{ms === null ? '–' : formatDuration(ms)}</dd>
            </div>
          ))}
        </dl>
      </div>
      <div className="plot-frame">
        <div
          ref={host}
          className="plot"
          role="img"
          aria-label={`Latency percentiles for each second of the last ${minutes} minutes`}
        />
        {series[0]?.every((ms) => ms === null) && (
          <p className="hint">No request ended in the last {minutes} minutes</p>
        )}
      </div>
    </section>
  );
});
