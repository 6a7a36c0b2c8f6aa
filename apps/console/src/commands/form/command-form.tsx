import { Button, Group, Stack } from '@mantine/core';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { type AnyModel, type AnswerOf, RelataUnreachable } from 'relata/client';
import { RefPicker } from '../../forms/inputs/ref-picker.js';
import { useCatalog } from '../../shared/catalog.js';
import { useWrite } from '../../shared/client.js';
import { Problem } from '../../shared/problem.js';
import { titleOf } from '../../shared/words.js';
import { withDeclaredFields } from '../schema/declared-fields.js';
import type { Command } from '../use-commands.js';
import { type Draft, type Given, isWithin, newDraft } from './draft.js';
import { readDraft } from './read-draft.js';
import { faultsOfRefusal } from './refusals.js';
import { ShapeInput } from './shape-input.js';

export type Answer = AnswerOf<AnyModel, string>;

interface Props {
  command: Command;
  given: Given;
  onDone: (answer: Answer) => void;
}

export function CommandForm({ command: { name, input }, given, onDone }: Props): ReactNode {
  const shape = withDeclaredFields(name, input, useCatalog());
  const [draft, setDraft] = useState(() => newDraft(shape, true, given));
  const [actor, setActor] = useState<string | null>(null);
  const [faults, setFaults] = useState<ReadonlyMap<string, string>>(new Map());
  const [refusals, setRefusals] = useState(0);
  const form = useRef<HTMLFormElement>(null);
  const send = useWrite((client, sent: { input: unknown; idempotencyKey?: string }) =>
    client.send(name, sent.input, { actor: actor ?? undefined, idempotencyKey: sent.idempotencyKey }),
  );

  useEffect(() => {
    const faulty = form.current?.querySelector<HTMLElement>('[aria-invalid="true"]');
    faulty?.focus();
    // The focus alone may leave it under the page's header.
    faulty?.scrollIntoView({ block: 'center' });
  }, [refusals]);

  function refuse(found: ReadonlyMap<string, string>): void {
    setFaults(found);
    setRefusals((count) => count + 1);
  }

  function change(next: Draft, path: string): void {
    setDraft(next);
    setFaults(new Map([...faults].filter(([at]) => !isWithin(at, path))));
  }

  function submit(): void {
    const reading = readDraft(shape, draft);
    // Without an answer the command may have happened. Under the same key it cannot happen twice.
    const isRepeat = JSON.stringify(send.variables?.input) === JSON.stringify(reading.input);
    const idempotencyKey = isRepeat && send.error instanceof RelataUnreachable ? send.error.idempotencyKey : undefined;
    refuse(reading.faults);
    if (reading.faults.size > 0) return;
    send.mutate(
      { input: reading.input, idempotencyKey },
      { onSuccess: onDone, onError: (error) => refuse(faultsOfRefusal(error, reading.texts)) },
    );
  }

  return (
    <form
      ref={form}
      noValidate
      aria-label={titleOf(name)}
      onSubmit={(event) => {
        event.preventDefault();
        if (!send.isPending) submit();
      }}
    >
      <Stack>
        <ShapeInput shape={shape} label="Input" path="" isRequired draft={draft} faults={faults} onChange={change} />
        <div className="command-fields">
          <RefPicker
            label="Act for"
            placeholder="Yourself"
            description="The log records both of you."
            value={actor}
            onChange={setActor}
          />
        </div>
        <Problem error={send.error} />
        <Group>
          <Button type="submit" loading={send.isPending}>
            {titleOf(name)}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}
