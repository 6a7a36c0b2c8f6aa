import { TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { SearchIcon } from '@primer/octicons-react';
import { type ReactNode, useState } from 'react';

const PAUSE_MS = 300;

export function SearchBox({ search, onSearch }: { search: string; onSearch: (search: string) => void }): ReactNode {
  // Only until it is sent. Otherwise the box follows the address, also on going back.
  const [typed, setTyped] = useState<string>();
  const send = useDebouncedCallback((text: string) => {
    onSearch(text);
    setTyped(undefined);
  }, PAUSE_MS);
  return (
    <TextInput
      type="search"
      aria-label="Search"
      placeholder="Search"
      flex="1 1 12rem"
      maxLength={1000}
      leftSection={<SearchIcon />}
      value={typed ?? search}
      onChange={({ target }) => {
        setTyped(target.value);
        send(target.value);
      }}
      onBlur={send.flush}
      onKeyDown={({ key }) => {
        if (key === 'Enter') send.flush();
      }}
    />
  );
}
