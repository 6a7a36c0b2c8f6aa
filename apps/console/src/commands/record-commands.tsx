import { Button, Menu } from '@mantine/core';
import { TriangleDownIcon } from '@primer/octicons-react';
import { type ReactNode, useRef, useState } from 'react';
import { type TypeInfo, useCatalog } from '../shared/catalog.js';
import { messageOf } from '../shared/problem.js';
import { nounOf, titleOf } from '../shared/words.js';
import { offersFor } from './applicable.js';
import { CommandDialog, type Offer } from './command-dialog.js';
import { useCommands } from './use-commands.js';

/** A menu of the commands that apply to a record. */
export function RecordCommands({ type, recordRef }: { type: TypeInfo; recordRef: string }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const [offer, setOffer] = useState<Offer>();
  const button = useRef<HTMLButtonElement>(null);
  const commands = useCommands({ enabled: isOpen });
  const { own, general } = offersFor(commands.data ?? [], useCatalog(), type, recordRef);

  function choose(chosen: Offer): void {
    // The dialog gives the focus back to where it was, and the menu's item will be gone.
    button.current?.focus();
    setOffer(chosen);
  }

  const group = (label: string, offers: Offer[]): ReactNode =>
    offers.length > 0 && (
      <div role="group" aria-label={label}>
        <Menu.Label aria-hidden>{label}</Menu.Label>
        {offers.map((one) => (
          <Menu.Item key={one.name} py={4} onClick={() => choose(one)}>
            {titleOf(one.name)}
          </Menu.Item>
        ))}
      </div>
    );

  return (
    <>
      <Menu opened={isOpen} onChange={setOpen} position="bottom-end" returnFocus={offer === undefined}>
        <Menu.Target>
          <Button ref={button} variant="default" rightSection={<TriangleDownIcon />}>
            Commands
          </Button>
        </Menu.Target>
        <Menu.Dropdown mah="75vh" miw={200} style={{ overflowY: 'auto' }}>
          {!commands.data && (
            <Menu.Item closeMenuOnClick={false} maw={280} onClick={() => void commands.refetch()}>
              {commands.error ? `${messageOf(commands.error)} Try again.` : 'Loading…'}
            </Menu.Item>
          )}
          {group(`For this ${nounOf(type.name)}`, own)}
          {group('General', general)}
        </Menu.Dropdown>
      </Menu>
      <CommandDialog offer={offer} shown={recordRef} onClose={() => setOffer(undefined)} />
    </>
  );
}
