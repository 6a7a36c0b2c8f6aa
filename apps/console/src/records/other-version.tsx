import { Alert, Button, Group, Stack } from '@mantine/core';
import { HistoryIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import type { Resource } from 'relata/client';
import { Link } from 'wouter';
import { recordAddress } from '../shared/addresses.js';
import { findType, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { Loaded } from '../shared/states.js';
import { Time } from '../shared/time.js';
import { Extras } from './extras.js';
import { Related } from './related.js';
import { useRecord, type Viewpoint } from './use-record.js';
import { Values } from './values.js';

interface Props {
  record: Resource;
  type: TypeInfo;
  viewpoint: Viewpoint;
  onRevert?: (position: string) => void;
}

/** A record as it was, or as it is published. */
export function OtherVersion({ record, type, viewpoint, onRevert }: Props): ReactNode {
  const catalog = useCatalog();
  const query = useRecord(record._ref, viewpoint);
  const { asOf } = viewpoint;
  const then = query.data;
  const title = asOf === undefined ? 'The published version' : 'A view of the past';
  return (
    <Stack>
      <Alert icon={<HistoryIcon />} title={title} role="status">
        <Group justify="space-between" gap="xs">
          {then && (
            <span>
              Version {then._version} of {record._version}, from <Time value={then._updatedAt} withSeconds />.
              {then._deletedAt !== null && ' It was deleted then.'}
            </span>
          )}
          <Group gap="xs">
            {onRevert && asOf !== undefined && then && (
              <Button size="xs" onClick={() => onRevert(asOf)}>
                Revert to this
              </Button>
            )}
            <Button size="xs" variant="default" component={Link} href={recordAddress(record._ref)}>
              Back to the present
            </Button>
          </Group>
        </Group>
      </Alert>
      <Loaded query={query}>
        {(shown) => (
          <>
            <Extras record={shown} asOf={asOf} />
            <Values record={shown} type={findType(catalog, shown._type) ?? type} />
            <Related record={shown} type={findType(catalog, shown._type) ?? type} viewpoint={viewpoint} />
          </>
        )}
      </Loaded>
    </Stack>
  );
}
