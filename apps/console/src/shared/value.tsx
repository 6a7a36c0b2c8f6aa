import { Badge, Code, Group, Text } from '@mantine/core';
import { Fragment, type ReactNode } from 'react';
import type { FieldKind } from './catalog.js';
import { isTarget, RefLink } from './ref-link.js';
import { Time } from './time.js';

const COMPACT_LENGTH = 200;

interface Props {
  value: unknown;
  /** Without it, the value is shown by its JSON type. */
  kind?: FieldKind;
  /** One line, for a table. */
  isCompact?: boolean;
}

function Json({ value, isCompact }: Props): ReactNode {
  if (isCompact) return <Code className="one-line">{JSON.stringify(value).slice(0, COMPACT_LENGTH)}</Code>;
  return (
    <Code block className="user-text">
      {JSON.stringify(value, null, 2)}
    </Code>
  );
}

function Refs({ value, isCompact }: Props): ReactNode {
  return (
    <span className={isCompact ? 'one-line' : 'user-text'}>
      {[value]
        .flat()
        .filter(isTarget)
        .map((target, index) => (
          <Fragment key={index}>
            {index > 0 && ', '}
            <RefLink to={target} />
          </Fragment>
        ))}
    </span>
  );
}

function Choices({ value, isCompact }: Props): ReactNode {
  return (
    <Group component="span" display="inline-flex" gap={4} wrap={isCompact ? 'nowrap' : 'wrap'}>
      {[value]
        .flat()
        .map(String)
        .map((option) => (
          <Badge key={option} component="span" color="gray" miw="max-content">
            {option}
          </Badge>
        ))}
    </Group>
  );
}

/** A value of any kind of field. Text is only ever text, and a decimal keeps its digits. */
export function Value(props: Props): ReactNode {
  const { value, kind, isCompact } = props;
  if (value === null || value === undefined || (kind !== 'json' && Array.isArray(value) && value.length === 0)) {
    return (
      <Text span inherit c="dimmed" role="img" aria-label="No value">
        –
      </Text>
    );
  }
  if (kind === 'json') return <Json {...props} />;
  if (kind === 'ref') return <Refs {...props} />;
  if (kind === 'choice') return <Choices {...props} />;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'number') return <span className="figures">{value}</span>;
  if (typeof value !== 'string') return <Json {...props} />;
  if (kind === 'date' || kind === 'datetime') return <Time value={value} />;
  if (kind === 'decimal' || kind === 'integer') return <span className="figures">{value}</span>;
  return isCompact ? (
    <span className="one-line">{value.slice(0, COMPACT_LENGTH)}</span>
  ) : (
    <span className="user-text">{value}</span>
  );
}
