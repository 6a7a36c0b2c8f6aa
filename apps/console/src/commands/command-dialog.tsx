import { Button, Modal, Stack, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Empty, Loaded } from '../shared/states.js';
import { titleOf } from '../shared/words.js';
import { type Answer, CommandForm } from './form/command-form.js';
import { Outcome } from './form/outcome.js';
import { useCommands } from './use-commands.js';

/** A command, with values for some of its inputs by path. */
export interface Offer {
  name: string;
  given: Record<string, string>;
}

interface Props {
  offer: Offer | undefined;
  /** The ref of the record behind the dialog, whose page shows a change by itself. */
  shown: string;
  onClose: () => void;
}

function Content({ offer, shown, onClose }: Props & { offer: Offer }): ReactNode {
  const commands = useCommands();
  const [answer, setAnswer] = useState<Answer>();
  const command = commands.data?.find(({ name }) => name === offer.name);
  if (answer) {
    return (
      <Stack>
        <Outcome answer={answer} />
        <Button variant="default" mr="auto" autoFocus onClick={onClose}>
          Back to the record
        </Button>
      </Stack>
    );
  }
  if (!command) return <Loaded query={commands}>{() => <Empty title="The server has no such command." />}</Loaded>;
  return (
    <Stack>
      <Text size="sm" c="dimmed">
        {command.summary.replaceAll('`', '')}
      </Text>
      <CommandForm
        command={command}
        given={new URLSearchParams(offer.given)}
        onDone={(done) => (done.ref === shown ? onClose() : setAnswer(done))}
      />
    </Stack>
  );
}

/** A command's form over a record's page. */
export function CommandDialog({ offer, shown, onClose }: Props): ReactNode {
  return (
    <Modal
      opened={offer !== undefined}
      onClose={onClose}
      title={titleOf(offer?.name ?? '')}
      size="xl"
      closeOnClickOutside={false}
      transitionProps={{ exitDuration: 0 }}
    >
      {offer && <Content offer={offer} shown={shown} onClose={onClose} />}
    </Modal>
  );
}
