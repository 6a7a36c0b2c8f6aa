import { Alert, Stack } from '@mantine/core';
import { CheckCircleIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { RefLink } from '../../shared/ref-link.js';
import { Value } from '../../shared/value.js';
import type { Answer } from './command-form.js';

/** What a command answered. */
export function Outcome({ answer: { ref, version, position, ...more } }: { answer: Answer }): ReactNode {
  return (
    <Alert color="green" icon={<CheckCircleIcon />} title="Done">
      <Stack gap="xs">
        <p className="user-text" style={{ margin: 0 }}>
          {version > 0 ? <RefLink to={ref} /> : ref} is at version {version}, and the log at position {position}.
        </p>
        {Object.keys(more).length > 0 && <Value kind="json" value={more} />}
      </Stack>
    </Alert>
  );
}
