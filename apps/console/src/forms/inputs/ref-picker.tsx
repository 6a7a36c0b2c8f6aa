import { CloseButton, Combobox, Group, InputBase, Loader, Text, useCombobox } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Resource } from 'relata/client';
import { partsOf } from '../../shared/addresses.js';
import { findType, useCatalog } from '../../shared/catalog.js';
import { useClient } from '../../shared/client.js';
import { messageOf } from '../../shared/problem.js';
import { labelOf } from '../../shared/ref-link.js';
import { type Candidates, findTargets, searchOf } from './find-targets.js';

const TYPING_PAUSE_MS = 200;
const REF = /^[^/\s]+\/.+$/;

export interface UnsavedTarget {
  _ref: string;
  _label: string;
}

export interface RefPickerProps {
  label: string;
  value: string | null;
  /** `found` is there for a stored record that was picked from the list. */
  onChange: (ref: string | null, found?: Resource) => void;
  /** Without it, any type will do, and so will a typed ref into the caller's own system. */
  to?: string[];
  /** Whether a typed ref is taken although it names nothing yet. */
  isLoose?: boolean;
  candidates?: Candidates;
  /** Records that are being created in the same form. */
  unsaved?: UnsavedTarget[];
  excluded?: string[];
  isRequired?: boolean;
  isLabelHidden?: boolean;
  description?: ReactNode;
  placeholder?: string;
  error?: ReactNode;
}

function useLabel(ref: string | null, unsaved: UnsavedTarget[]): string {
  const client = useClient();
  const catalog = useCatalog();
  const known = unsaved.find(({ _ref }) => _ref === ref);
  const { data } = useQuery({
    queryKey: ['label', ref],
    queryFn: ({ signal }) => client.get(ref ?? '', { label: true, deleted: 'include', fields: ['id'] }, { signal }),
    enabled: ref !== null && !known && findType(catalog, partsOf(ref)[0]) !== undefined,
  });
  return labelOf(known ?? data ?? ref ?? '');
}

/** Picks one ref by searching its target types on the server. */
export function RefPicker(props: RefPickerProps): ReactNode {
  const { label, value, onChange, to, candidates, unsaved = [], excluded = [] } = props;
  const client = useClient();
  const catalog = useCatalog();
  const [typed, setTyped] = useState<string | null>(null);
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const text = typed?.trim() ?? '';
  const [settled] = useDebouncedValue(text, TYPING_PAUSE_MS);
  const search = { ...searchOf(catalog, to, settled), candidates };
  const found = useQuery({
    queryKey: ['targets', search],
    queryFn: ({ signal }) => findTargets(client, search, signal),
    enabled: combobox.dropdownOpened,
    // What another `where` allowed must not be offered meanwhile.
    placeholderData: text === '' ? undefined : keepPreviousData,
  });
  const shown = useLabel(value, unsaved);

  const stored = found.data?.items ?? [];
  const options = [
    ...unsaved.filter(({ _label }) => _label.toLowerCase().includes(text.toLowerCase())),
    ...stored,
  ].filter(({ _ref }) => !excluded.includes(_ref));
  const takesTyped = (!to || props.isLoose) && REF.test(text) && !options.some(({ _ref }) => _ref === text);
  const isBusy = found.isFetching || settled !== text;
  const hasOptions = options.length > 0 || takesTyped;

  function pick(ref: string | null): void {
    onChange(
      ref,
      stored.find(({ _ref }) => _ref === ref),
    );
    setTyped(null);
    combobox.closeDropdown();
  }

  function leave(): void {
    if (typed === '' && value !== null) pick(null);
    else if (takesTyped || options.some(({ _ref }) => _ref === text)) pick(text);
    setTyped(null);
    combobox.closeDropdown();
  }

  function note(): string | undefined {
    if (found.error) return messageOf(found.error);
    if (hasOptions) return found.data?.hasMore ? 'There are more. Type to narrow the list.' : undefined;
    if (isBusy) return 'Searching…';
    if (!to) return 'Nothing found. Type a ref such as user/ada.';
    return candidates ? 'Nothing found that is allowed here.' : 'Nothing found.';
  }

  const isClearable = value !== null;
  const sign = combobox.dropdownOpened && isBusy ? <Loader size={14} /> : <Combobox.Chevron />;
  return (
    <Combobox store={combobox} onOptionSubmit={pick} withinPortal={false} keepMounted={false} shadow="md">
      <Combobox.Target withExpandedAttribute>
        <InputBase
          label={props.isLabelHidden ? undefined : label}
          aria-label={props.isLabelHidden ? label : undefined}
          description={props.description}
          inputWrapperOrder={['label', 'input', 'error', 'description']}
          error={props.error}
          withAsterisk={props.isRequired}
          aria-required={props.isRequired}
          placeholder={props.placeholder ?? (to ? 'Search' : 'Search, or type a ref such as user/ada')}
          value={typed ?? shown}
          onChange={({ currentTarget }) => {
            setTyped(currentTarget.value);
            combobox.openDropdown();
            combobox.resetSelectedOption();
          }}
          onFocus={({ currentTarget }) => currentTarget.select()}
          onClick={() => combobox.openDropdown()}
          onBlur={leave}
          onKeyDown={(event) => {
            if (event.key === 'Escape') setTyped(null);
            if (event.key !== 'Enter' || !combobox.dropdownOpened || combobox.getSelectedOptionIndex() >= 0) return;
            // Enter in the middle of a search must not submit the form.
            event.preventDefault();
            if (takesTyped) pick(text);
            else if (options[0] && !isBusy && text !== '') pick(options[0]._ref);
          }}
          rightSectionPointerEvents={isClearable ? 'all' : 'none'}
          rightSection={
            isClearable ? (
              <CloseButton size="sm" tabIndex={-1} aria-label={`Clear ${label}`} onClick={() => pick(null)} />
            ) : (
              sign
            )
          }
        />
      </Combobox.Target>
      <Combobox.Dropdown>
        <Combobox.Options aria-label={`Choices for ${label}`} mah={260} style={{ overflowY: 'auto' }}>
          {options.map((option) => (
            <Combobox.Option key={option._ref} value={option._ref}>
              <Group justify="space-between" wrap="nowrap" gap="sm">
                <span className="one-line">{labelOf(option)}</span>
                {labelOf(option) !== option._ref && (
                  <Text span size="xs" maw="45%" truncate opacity={0.8}>
                    {'id' in option ? option._ref : 'unsaved'}
                  </Text>
                )}
              </Group>
            </Combobox.Option>
          ))}
          {takesTyped && <Combobox.Option value={text}>Use {text}</Combobox.Option>}
        </Combobox.Options>
        <Text role="status" size="xs" c={found.error ? 'red' : 'dimmed'} p={note() ? 'xs' : 0}>
          {note()}
        </Text>
      </Combobox.Dropdown>
    </Combobox>
  );
}
