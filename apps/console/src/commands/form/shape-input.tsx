import { ActionIcon, Button, Fieldset, Group, Input, NativeSelect, Stack, Text } from '@mantine/core';
import { PlusIcon, TrashIcon } from '@primer/octicons-react';
import { type ReactNode, useRef } from 'react';
import { titleOf } from '../../shared/words.js';
import { type ArrayShape, constantOf, type ObjectShape, type Shape, type UnionShape } from '../schema/shape.js';
import { type Draft, newDraft, pathTo } from './draft.js';
import { descriptionOf, ValueInput } from './value-input.js';
import './form.css';

interface Props<Of = Shape> {
  shape: Of;
  label: string;
  path: string;
  isRequired: boolean;
  draft: Draft;
  faults: ReadonlyMap<string, string>;
  /** `path` is where the change was made. */
  onChange: (draft: Draft, path: string) => void;
}

const singularOf = (label: string): string => label.replace(/ies$/, 'y').replace(/([^s])s$/, '$1');

function isWide(shape: Shape): boolean {
  return shape.kind === 'text' ? shape.isLong === true : ['object', 'array', 'union', 'json'].includes(shape.kind);
}

function Properties({ shape, path, draft, faults, onChange }: Props<ObjectShape>): ReactNode {
  return (
    <div className="command-fields">
      {shape.properties.map((property) => {
        const { name } = property;
        const own = draft.properties?.get(name);
        if (!own || constantOf(property)) return null;
        return (
          <div key={name} data-wide={isWide(property.shape) || undefined}>
            <ShapeInput
              shape={property.shape}
              isRequired={property.isRequired}
              label={titleOf(name)}
              path={pathTo(path, name)}
              draft={own}
              faults={faults}
              onChange={(next, at) => onChange({ ...draft, properties: new Map(draft.properties).set(name, next) }, at)}
            />
          </div>
        );
      })}
    </div>
  );
}

function Items({ shape, label, path, draft, faults, onChange }: Props<ArrayShape>): ReactNode {
  const { items = [] } = draft;
  const one = singularOf(label);
  const addButton = useRef<HTMLButtonElement>(null);

  function remove(index: number): void {
    onChange({ ...draft, items: items.toSpliced(index, 1) }, path);
    // The button that had the focus is gone.
    requestAnimationFrame(() => addButton.current?.focus());
  }

  return (
    <Stack gap="sm" align="stretch">
      {items.map((item, index) => (
        <Group key={item.key} gap="xs" wrap="nowrap" align="flex-start">
          <div className="command-item">
            <ShapeInput
              shape={shape.item}
              label={`${one} ${index + 1}`}
              path={pathTo(path, index)}
              isRequired
              draft={item}
              faults={faults}
              onChange={(next, at) => onChange({ ...draft, items: items.with(index, next) }, at)}
            />
          </div>
          <ActionIcon
            variant="subtle"
            color="gray"
            mt={28}
            aria-label={`Remove ${one.toLowerCase()} ${index + 1}`}
            onClick={() => remove(index)}
          >
            <TrashIcon />
          </ActionIcon>
        </Group>
      ))}
      {faults.has(path) && <Input.Error>{faults.get(path)}</Input.Error>}
      <Group>
        <Button
          ref={addButton}
          variant="default"
          size="xs"
          leftSection={<PlusIcon />}
          disabled={items.length >= shape.max}
          onClick={() => onChange({ ...draft, items: [...items, newDraft(shape.item, true)] }, path)}
        >
          Add {one.toLowerCase()}
        </Button>
      </Group>
    </Stack>
  );
}

function Variants(props: Props<UnionShape>): ReactNode {
  const { shape, label, path, isRequired, draft, faults, onChange } = props;
  const chosen = shape.variants[draft.variant ?? -1]?.shape;

  function choose(value: string): void {
    const next = value === '' ? undefined : shape.variants[Number(value)];
    onChange({ key: draft.key, ...(next && { variant: Number(value), chosen: newDraft(next.shape, true) }) }, path);
  }

  return (
    <Stack gap="sm">
      <NativeSelect
        label={path === '' ? 'Kind' : `${label}: kind`}
        description={descriptionOf(shape)}
        withAsterisk={isRequired}
        maw={320}
        error={chosen ? undefined : faults.get(path)}
        data={['', ...shape.variants.map((variant, index) => ({ value: String(index), label: variant.label }))]}
        value={String(draft.variant ?? '')}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      />
      {chosen && draft.chosen && (
        <ShapeInput
          {...props}
          key={draft.chosen.key}
          shape={chosen}
          isRequired
          draft={draft.chosen}
          onChange={(next, at) => onChange({ ...draft, chosen: next }, at)}
        />
      )}
    </Stack>
  );
}

/** The inputs for a shape, to any depth. */
export function ShapeInput(props: Props): ReactNode {
  const { shape, label, path, isRequired, draft, faults, onChange } = props;
  if (shape.kind === 'union') return <Variants {...props} shape={shape} />;
  if (shape.kind !== 'object' && shape.kind !== 'array') {
    return (
      <ValueInput
        shape={shape}
        label={label}
        isRequired={isRequired && !shape.isNullable}
        text={draft.text ?? ''}
        error={faults.get(path)}
        onChange={(text) => onChange({ ...draft, text }, path)}
      />
    );
  }
  const inputs = shape.kind === 'object' ? <Properties {...props} shape={shape} /> : <Items {...props} shape={shape} />;
  if (path === '') return inputs;
  return (
    <Fieldset legend={isRequired || shape.kind === 'array' ? label : `${label} (optional)`} p="sm" pt={4} miw={0}>
      {shape.description && (
        <Text size="xs" c="dimmed" mb="xs">
          {descriptionOf(shape)}
        </Text>
      )}
      {inputs}
    </Fieldset>
  );
}
