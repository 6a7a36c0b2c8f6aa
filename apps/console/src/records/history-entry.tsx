import { Table, Text } from '@mantine/core';
import { ArrowRightIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { AuditEntry } from 'relata/client';
import { fieldsOf } from '../forms/drafts/schema.js';
import { type FieldKind, useCatalog } from '../shared/catalog.js';
import { isTarget, RefLink, refOf } from '../shared/ref-link.js';
import { Time } from '../shared/time.js';
import { Value } from '../shared/value.js';
import { nounOf, titleOf } from '../shared/words.js';
import './records.css';
import { useLabels } from './use-labels.js';

const OWN_NAMES = new Map<string, [string, FieldKind]>([
  ['_deletedAt', ['Deleted', 'datetime']],
  ['_type', ['Type', 'text']],
]);

export function EntryHeading({ entry: { action, actor, via, time } }: { entry: AuditEntry }): ReactNode {
  return (
    <Text size="sm" className="user-text">
      <b>{titleOf(action.replace(/^Record(?=[A-Z])/, ''))}</b> by <RefLink to={actor} />
      {via !== null && ` through ${via}`}{' '}
      <Text span inherit c="dimmed">
        · <Time value={time} withSeconds />
      </Text>
    </Text>
  );
}

/** A link's own values, without its stamps. */
export function LinkValues({ link }: { link: unknown }): ReactNode {
  const values = Object.entries(link ?? {}).filter(([name, value]) => !name.startsWith('_') && value !== null);
  const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  return (
    <Text span size="sm" c="dimmed" className="user-text">
      {values.map(([name, value]) => ` · ${nounOf(name)}: ${textOf(value)}`)}
    </Text>
  );
}

function Side({
  value,
  kind,
  labelled,
}: {
  value: unknown;
  kind?: FieldKind;
  labelled: ReturnType<typeof useLabels>;
}): ReactNode {
  if (kind === 'ref' && typeof value === 'string') return <RefLink to={labelled(value)} />;
  if (kind !== undefined || typeof value === 'string' || !isTarget(value)) return <Value value={value} kind={kind} />;
  return (
    <span>
      <RefLink to={labelled(refOf(value))} />
      <LinkValues link={(value as { _link?: unknown })._link} />
    </span>
  );
}

interface ChangesProps {
  changes: AuditEntry['changes'];
  type: string;
  /** Leaves out the empty values before a creation. */
  isFirst?: boolean;
}

export function Changes({ changes, type, isFirst }: ChangesProps): ReactNode {
  const fields = fieldsOf(useCatalog(), type);
  const rows = Object.entries(changes).map(([name, sides]) => {
    const [title, kind] = OWN_NAMES.get(name) ?? [titleOf(name), fields.find((field) => field.name === name)?.kind];
    return { ...sides, name, title, kind };
  });
  const refs = rows.filter(({ kind }) => kind === 'ref' || kind === undefined).flatMap(({ from, to }) => [from, to]);
  const labelled = useLabels(refs.filter(isTarget).map(refOf));
  if (rows.length === 0) return null;
  return (
    <Table withRowBorders={false} verticalSpacing={2} horizontalSpacing={0} layout="fixed">
      <Table.Tbody>
        {rows.map(({ name, title, kind, from, to }) => (
          <Table.Tr key={name} style={{ verticalAlign: 'top' }}>
            <Table.Th scope="row" w="9rem" fw={400} c="dimmed" pr="xs" className="user-text">
              {title}
            </Table.Th>
            <Table.Td>
              <div className="change">
                {!isFirst && (
                  <>
                    <Side value={from} kind={kind} labelled={labelled} />
                    <ArrowRightIcon aria-label="became" size={14} />
                  </>
                )}
                <Side value={to} kind={kind} labelled={labelled} />
              </div>
            </Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

export function EntryChanges({ entry, type }: { entry: AuditEntry; type: string }): ReactNode {
  const { changes, action, details } = entry;
  const isMove =
    action === 'RecordLinked' &&
    Object.values(changes).every(({ from, to }) => JSON.stringify(from) === JSON.stringify(to));
  return (
    <>
      <Changes changes={changes} type={type} isFirst={isMove || /(Created|Placed|Posted)$/.test(action)} />
      {isMove && Object.keys(changes).length > 0 && (
        <Text size="sm" c="dimmed">
          Moved to another place in the list.
        </Text>
      )}
      {details !== null && <Value value={details} kind="json" />}
    </>
  );
}
