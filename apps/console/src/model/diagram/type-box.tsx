import type { ReactNode } from 'react';
import { type Box, HEADING_HEIGHT, ROW_HEIGHT } from './layout.js';

interface Props {
  box: Box;
  isSelected: boolean;
  onToggle: () => void;
}

export function TypeBox({ box: { type, title, rows, x, y, width, height }, isSelected, onToggle }: Props): ReactNode {
  return (
    <g
      className="diagram-type"
      transform={`translate(${x - width / 2} ${y - height / 2})`}
      role="button"
      tabIndex={0}
      aria-pressed={isSelected}
      data-origin={type.origin}
      data-abstract={type.abstract || undefined}
      onClick={onToggle}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' && event.key !== ' ') return;
        event.preventDefault();
        onToggle();
      }}
    >
      <rect className="diagram-body" width={width} height={height} rx={5} />
      <rect className="diagram-heading" width={width} height={HEADING_HEIGHT} rx={5} />
      <rect className="diagram-frame" width={width} height={height} rx={5} />
      <text className="diagram-title" x={10} y={19}>
        {title}
      </text>
      {rows.map(([name, kind], index) => (
        <g key={name} transform={`translate(0 ${HEADING_HEIGHT + (index + 1) * ROW_HEIGHT})`}>
          <text x={10}>{name}</text>
          <text className="diagram-kind" x={width - 10} textAnchor="end">
            {kind}
          </text>
        </g>
      ))}
    </g>
  );
}
