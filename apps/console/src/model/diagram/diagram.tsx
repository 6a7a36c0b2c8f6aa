import { ActionIcon, Button, Group, Paper, Stack, Text } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { DashIcon, PlusIcon } from '@primer/octicons-react';
import { type ReactNode, useMemo, useState } from 'react';
import { useAddressQuery } from '../../shared/addresses.js';
import { useCatalog } from '../../shared/catalog.js';
import { typesToShow } from '../connections.js';
import { TypeSummary } from '../type-summary.js';
import { type Arrow, layOut, pathThrough, ROW_HEIGHT } from './layout.js';
import { TypeBox } from './type-box.js';
import './diagram.css';

/** Below this the text is too small to read, so the diagram scrolls instead. */
const LEAST_FITTED_SCALE = 0.75;
const ZOOM_STEP = 1.25;
const HEAD = 'url(#diagram-head)';

function Arrows({ arrows, selected }: { arrows: Arrow[]; selected: string | null }): ReactNode {
  const marksOf = ({ from, to, kind }: Arrow): object => ({
    'data-kind': kind,
    'data-selected': from === selected || to === selected || undefined,
  });
  return (
    <g aria-hidden>
      <marker
        id="diagram-head"
        viewBox="0 0 10 10"
        refX={10}
        refY={5}
        markerWidth={9}
        markerHeight={9}
        markerUnits="userSpaceOnUse"
        orient="auto-start-reverse"
      >
        <path d="M0,1 L10,5 L0,9 z" />
      </marker>
      {arrows.map((arrow, index) => (
        <path
          key={index}
          className="diagram-arrow"
          d={pathThrough(arrow.points)}
          markerStart={arrow.isMutual ? HEAD : undefined}
          markerEnd={HEAD}
          {...marksOf(arrow)}
        />
      ))}
      {arrows.map((arrow, index) => (
        <text key={index} className="diagram-label" textAnchor="middle" {...marksOf(arrow)}>
          {arrow.labels.map((label, row) => (
            <tspan key={label} x={arrow.x} y={arrow.y - arrow.height / 2 + row * ROW_HEIGHT + 12}>
              {label}
            </tspan>
          ))}
        </text>
      ))}
    </g>
  );
}

export default function Diagram({ withBuiltIn }: { withBuiltIn: boolean }): ReactNode {
  const catalog = useCatalog();
  const [query, changeQuery] = useAddressQuery();
  const { boxes, arrows, width, height } = useMemo(
    () => layOut(catalog, typesToShow(catalog, withBuiltIn)),
    [catalog, withBuiltIn],
  );
  const { ref: frame, width: room } = useElementSize();
  const [zoom, setZoom] = useState<number>();
  const fitted = room > 0 ? Math.min(1, room / width) : 1;
  const scale = zoom ?? Math.max(LEAST_FITTED_SCALE, fitted);
  const selected = boxes.find(({ type }) => type.name === query.get('type'))?.type;

  return (
    <Stack gap="xs">
      <Group justify="space-between" wrap="nowrap">
        <Text size="sm" c="dimmed">
          A thin arrow is a ref, a thick one a relation, and a dashed one a match or a parent type. Choose a type for
          its details.
        </Text>
        <Group gap={4} wrap="nowrap" flex="none">
          <ActionIcon
            variant="default"
            size={30}
            aria-label="Zoom out"
            onClick={() => setZoom(Math.max(0.1, scale / ZOOM_STEP))}
          >
            <DashIcon />
          </ActionIcon>
          <ActionIcon
            variant="default"
            size={30}
            aria-label="Zoom in"
            onClick={() => setZoom(Math.min(3, scale * ZOOM_STEP))}
          >
            <PlusIcon />
          </ActionIcon>
          <Button variant="default" size="xs" onClick={() => setZoom(fitted)}>
            Fit
          </Button>
        </Group>
      </Group>
      <div className="diagram-columns">
        <Paper ref={frame} withBorder className="diagram">
          <svg
            role="group"
            aria-label="Diagram of the model. The tab Outline has the same as text."
            viewBox={`0 0 ${width} ${height}`}
            width={width * scale}
            height={height * scale}
          >
            <Arrows arrows={arrows} selected={selected?.name ?? null} />
            {boxes
              .toSorted((one, other) => one.y - other.y || one.x - other.x)
              .map((box) => (
                <TypeBox
                  key={box.type.name}
                  box={box}
                  isSelected={box.type === selected}
                  onToggle={() =>
                    changeQuery({ type: box.type === selected ? null : box.type.name }, { replace: true })
                  }
                />
              ))}
          </svg>
        </Paper>
        {selected && (
          <div className="diagram-details">
            <TypeSummary type={selected} />
          </div>
        )}
      </div>
    </Stack>
  );
}
