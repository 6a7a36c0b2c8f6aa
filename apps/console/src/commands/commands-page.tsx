import { Button, Stack } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { addressOf, useAddressQuery } from '../shared/addresses.js';
import { Page } from '../shared/page.js';
import { Empty, Loaded } from '../shared/states.js';
import { titleOf } from '../shared/words.js';
import { CommandList } from './command-list.js';
import { type Answer, CommandForm } from './form/command-form.js';
import { Outcome } from './form/outcome.js';
import { type Command, useCommands } from './use-commands.js';

function Sending({ command }: { command: Command }): ReactNode {
  const [given] = useAddressQuery();
  const [answer, setAnswer] = useState<Answer>();
  return (
    <Stack maw={920}>
      {answer ? (
        <>
          <Outcome answer={answer} />
          <Button variant="default" mr="auto" autoFocus onClick={() => setAnswer(undefined)}>
            Send another
          </Button>
        </>
      ) : (
        <CommandForm key={given.toString()} command={command} given={given} onDone={setAnswer} />
      )}
    </Stack>
  );
}

export default function CommandsPage({ name }: { name?: string }): ReactNode {
  const commands = useCommands();
  if (name === undefined) {
    return (
      <Page title="Commands" description="Every change is a command. Each form is built from its command’s schema.">
        <Loaded query={commands}>{(all) => <CommandList commands={all} />}</Loaded>
      </Page>
    );
  }
  const command = commands.data?.find((one) => one.name === name);
  return (
    <Page
      title={titleOf(name)}
      description={command?.summary.replaceAll('`', '')}
      trail={[{ label: 'Commands', href: addressOf(['commands']) }]}
    >
      {command ? (
        <Sending command={command} />
      ) : (
        <Loaded query={commands}>{() => <Empty title={`There is no command "${name}".`} />}</Loaded>
      )}
    </Page>
  );
}
