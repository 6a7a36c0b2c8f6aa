import { useElementSize } from '@mantine/hooks';
import type { ReactNode } from 'react';
import type { Operations } from 'relata/client';
import { Link } from 'wouter';
import { addressOf } from '../../shared/addresses.js';
import { counted } from '../../shared/words.js';
import { ceilingOf, type Range } from './ranges.js';

const [HEIGHT, TOP, BOTTOM, LEFT] = [170, 8, 22, 40];
const TICKS = 6;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact' });
const SPAN = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export type Bucket = Operations['countEvents']['answer']['items'][number];

/** The audit log's bounds are both inclusive. */
const entriesOf = ({ from, to }: Bucket): string =>
  addressOf(['audit'], { from, to: new Date(Date.parse(to) - 1).toISOString() });

/** Each bar is a link to its entries in the audit log, and says its count. */
export function Bars({ buckets, range }: { buckets: Bucket[]; range: Range }): ReactNode {
  const { ref, width } = useElementSize();
  const ceiling = ceilingOf(Math.max(...buckets.map(({ count }) => count)));
  const step = Math.max(0, width - LEFT) / buckets.length;
  const floor = HEIGHT - BOTTOM;
  const heightOf = (count: number): number => (count / ceiling) * (floor - TOP);
  const tick = new Intl.DateTimeFormat(undefined, range.tick);
  const every = Math.ceil(buckets.length / TICKS);
  return (
    <div ref={ref}>
      <svg role="group" aria-label={`Events for each ${range.unit}`} width="100%" height={HEIGHT} display="block">
        <g aria-hidden fontSize={11} fill="var(--mantine-color-dimmed)">
          {[0, ceiling / 2, ceiling].map((count) => (
            <g key={count} transform={`translate(0 ${floor - heightOf(count)})`}>
              <line x1={LEFT} x2="100%" stroke="var(--mantine-color-default-border)" />
              <text x={LEFT - 6} y={4} textAnchor="end">
                {COMPACT.format(count)}
              </text>
            </g>
          ))}
          {buckets.map(
            ({ from }, index) =>
              index % every === 0 && (
                <g key={from} transform={`translate(${LEFT + index * step} ${floor})`}>
                  <line y2={4} stroke="var(--mantine-color-dimmed)" />
                  <text y={17} textAnchor="middle">
                    {tick.format(new Date(from))}
                  </text>
                </g>
              ),
          )}
        </g>
        {buckets.map((bucket, index) => {
          if (bucket.count === 0) return null;
          const height = Math.max(2, heightOf(bucket.count));
          const text = `${counted(bucket.count, 'event')}, ${SPAN.formatRange(new Date(bucket.from), new Date(bucket.to))}`;
          return (
            <Link key={bucket.from} href={entriesOf(bucket)} aria-label={text}>
              <title>{text}</title>
              <rect x={LEFT + index * step} y={TOP} width={step} height={floor - TOP} fill="transparent" />
              <rect
                x={LEFT + index * step}
                y={floor - height}
                width={step * 0.85}
                height={height}
                fill="var(--mantine-color-indigo-5)"
              />
            </Link>
          );
        })}
      </svg>
    </div>
  );
}
