import { Button, Group, Timeline } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AuditEntry, Resource } from 'relata/client';
import { Link } from 'wouter';
import { recordAddress } from '../shared/addresses.js';
import { Paged } from '../shared/paged.js';
import { Empty } from '../shared/states.js';
import { EntryChanges, EntryHeading } from './history-entry.js';

const PAGE = 25;

interface Props {
  record: Resource;
  /** Unset where the record cannot be reverted. */
  onRevert?: (position: string) => void;
}

/** Newest first, which `_history` is not. An order line's history is its order's. */
export function History({ record, onRevert }: Props): ReactNode {
  const [subject, type] = record._type === 'orderLine' ? [String(record.order), 'order'] : [record._ref, record._type];
  return (
    <Paged<AuditEntry>
      queryKey={['history', subject]}
      read={(client, cursor, signal) => client.audit({ subject, cursor, limit: PAGE }, { signal })}
      empty={<Empty title="It has no history of its own." />}
    >
      {(entries) => (
        <Timeline bulletSize={14} lineWidth={2} active={entries.length} role="list" aria-label="History" maw="60rem">
          {entries.map((entry, index) => (
            <Timeline.Item key={entry.position} role="listitem">
              <Group justify="space-between" gap={4} mb={4}>
                <EntryHeading entry={entry} />
                <Group gap={4}>
                  <Button
                    size="compact-xs"
                    variant="default"
                    component={Link}
                    href={recordAddress(record._ref, { asOf: String(entry.position) })}
                  >
                    View this version
                  </Button>
                  {onRevert && index > 0 && (
                    <Button size="compact-xs" variant="default" onClick={() => onRevert(String(entry.position))}>
                      Revert to this
                    </Button>
                  )}
                </Group>
              </Group>
              <EntryChanges entry={entry} type={type} />
            </Timeline.Item>
          ))}
        </Timeline>
      )}
    </Paged>
  );
}
