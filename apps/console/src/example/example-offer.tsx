import { Button, Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { isProblem } from 'relata/client';
import { Link } from 'wouter';
import { addressOf } from '../shared/addresses.js';
import { useWrite } from '../shared/client.js';
import { Problem } from '../shared/problem.js';
import { Empty } from '../shared/states.js';

const HAS_MODEL = 'This tenant has had a model, which the example would replace. Load it into a new tenant.';

export function ExampleOffer(): ReactNode {
  const load = useWrite(async (client) => client.sendAll((await import('./example.js')).exampleCommands()));
  const actions = (
    <Group mt="xs" justify="center">
      <Button loading={load.isPending || load.isSuccess} onClick={() => load.mutate()}>
        Load the example
      </Button>
      <Button variant="default" component={Link} href={addressOf(['model'])}>
        Write a model
      </Button>
    </Group>
  );
  return (
    <Stack>
      <Empty title="This tenant has no types of its own yet" action={actions}>
        The example is a craft school with made-up courses, students and orders. Its events stay in this tenant’s log
        for good, so load it where you are only trying things out.
      </Empty>
      <Problem
        title="The example was not loaded"
        error={isProblem(load.error, 'version-conflict') ? HAS_MODEL : load.error}
      />
    </Stack>
  );
}
