import { Alert, Button } from '@mantine/core';
import { useTimeout } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';

const PATIENCE_MS = 1000;

/** For while a sorted list loads. If that takes long, it offers the order that always has an index. */
export function SlowOrder({ onSortById }: { onSortById: () => void }): ReactNode {
  const [isSlow, setSlow] = useState(false);
  useTimeout(() => setSlow(true), PATIENCE_MS, { autoInvoke: true });
  if (!isSlow) return null;
  return (
    <Alert color="yellow" role="status">
      An order is quick on a large type only if its field has <code>index: true</code> in the model.{' '}
      <Button variant="default" size="compact-xs" onClick={onSortById}>
        Sort by id instead
      </Button>
    </Alert>
  );
}
