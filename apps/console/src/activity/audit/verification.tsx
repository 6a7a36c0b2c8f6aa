import { Alert, Button, Code, Group, Stack, Text, TextInput } from '@mantine/core';
import { AlertIcon, ShieldCheckIcon } from '@primer/octicons-react';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Operations } from 'relata/client';
import { useClient } from '../../shared/client.js';
import { Problem } from '../../shared/problem.js';

function Result({ ok, position, hash, brokenAt }: Operations['verifyChain']['answer']): ReactNode {
  return (
    <Alert
      color={ok ? 'green' : 'red'}
      icon={ok ? <ShieldCheckIcon /> : <AlertIcon />}
      title={ok ? 'The chain is intact' : 'The chain is broken'}
    >
      <Stack gap={4}>
        {brokenAt !== undefined && (
          <span>The event at position {brokenAt} is changed or missing, or does not match the kept hash.</span>
        )}
        <span>
          {ok ? 'It ends' : 'It was recomputed as far as'} {ok && 'at '}position {position}, with this hash:
        </span>
        <Code className="user-text">{hash}</Code>
        {ok && <span>Keep both outside this database, to give to a later check.</span>}
      </Stack>
    </Alert>
  );
}

export function Verification(): ReactNode {
  const client = useClient();
  const [position, setPosition] = useState('');
  const [hash, setHash] = useState('');
  const verify = useMutation({
    mutationFn: () =>
      client.verify({ position: position === '' ? undefined : Number(position), hash: hash.trim() || undefined }),
  });
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        verify.mutate();
      }}
    >
      <Stack gap="sm">
        <Text size="sm">
          This recomputes the hash of every event, which takes a while for a long log. With a position and a hash from
          an earlier check, it also finds a chain that was rewritten or cut short.
        </Text>
        <Group gap="xs">
          <TextInput
            label="Kept position"
            type="number"
            min={0}
            w={130}
            value={position}
            onChange={({ currentTarget }) => setPosition(currentTarget.value)}
          />
          <TextInput
            label="Kept hash"
            flex={1}
            spellCheck={false}
            value={hash}
            onChange={({ currentTarget }) => setHash(currentTarget.value)}
          />
        </Group>
        <Button type="submit" mr="auto" loading={verify.isPending} data-autofocus>
          Verify
        </Button>
        <Problem title="The chain was not verified" error={verify.error} />
        {verify.data && <Result {...verify.data} />}
      </Stack>
    </form>
  );
}
