import { Alert, Button, Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { Time } from '../../shared/time.js';
import type { StoredModel } from './stored-model.js';

interface Props {
  theirs: StoredModel;
  onTakeTheirs: () => void;
  onKeepMine: () => void;
}

export function Conflict({ theirs: { change }, onTakeTheirs, onKeepMine }: Props): ReactNode {
  return (
    <Alert color="yellow" title="Someone else has changed the model">
      <Stack gap="xs">
        {change && (
          <span className="user-text">
            {change.actor} applied a newer one on <Time value={change.time} />.
          </span>
        )}
        <span>
          Start again from theirs, or keep your text. Its next preview then also lists what it would undo of theirs.
        </span>
        <Group gap="xs">
          <Button size="xs" variant="default" onClick={onTakeTheirs}>
            Load theirs
          </Button>
          <Button size="xs" variant="default" onClick={onKeepMine}>
            Keep my text
          </Button>
        </Group>
      </Stack>
    </Alert>
  );
}
