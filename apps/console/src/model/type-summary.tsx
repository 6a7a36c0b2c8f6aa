import { Anchor, Badge, Group, Paper, Stack, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { listAddress } from '../shared/addresses.js';
import { type FieldInfo, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { connectionsOf, KIND_TEXTS, ownPartsOf } from './connections.js';

function factsOf({ kind, required, compute, personal }: FieldInfo): string {
  return [kind, compute === undefined ? required && 'required' : `= ${compute}`, personal && 'personal']
    .filter(Boolean)
    .join(', ');
}

function Part({ heading, entries }: { heading: string; entries: [string, string][] }): ReactNode {
  if (entries.length === 0) return null;
  return (
    <div>
      <Title order={3} fz="xs" c="dimmed" tt="uppercase">
        {heading}
      </Title>
      <Stack component="ul" gap={0} m={0} p={0}>
        {entries.map(([name, facts]) => (
          <Text key={name} component="li" display="block" size="sm" className="user-text">
            {name}{' '}
            <Text span inherit c="dimmed">
              {facts}
            </Text>
          </Text>
        ))}
      </Stack>
    </div>
  );
}

/** All that the diagram shows of a type, and more, in words. */
export function TypeSummary({ type }: { type: TypeInfo }): ReactNode {
  const catalog = useCatalog();
  const { fields, relations } = ownPartsOf(catalog, type);
  const incoming = catalog.types.flatMap((one) => connectionsOf(catalog, one)).filter(({ to }) => to === type.name);
  const traits = [
    type.origin === 'coded' && 'built in',
    type.abstract && 'abstract',
    type.extends && `extends ${type.extends}`,
    type.publishing && 'publishing',
  ];
  return (
    <Paper withBorder p="sm">
      <Stack gap="xs">
        <Group gap="xs">
          <Title order={2} className="user-text">
            <Anchor component={Link} href={listAddress(type.name)} inherit>
              {type.name}
            </Anchor>
          </Title>
          {traits.map(
            (trait) =>
              trait && (
                <Badge key={trait} color="gray">
                  {trait}
                </Badge>
              ),
          )}
        </Group>
        <Text size="sm" className="user-text">
          {type.description}
        </Text>
        <Part heading="Fields" entries={fields.map((field) => [field.name, factsOf(field)])} />
        <Part
          heading="Points at"
          entries={relations.map(({ field, kind, to }) => [
            field,
            `${KIND_TEXTS[kind]} ${to?.join(' or ') ?? 'of any type'}`,
          ])}
        />
        <Part
          heading="Pointed at by"
          entries={incoming.map(({ from, name, kind }) => [kind === 'extends' ? from : `${from}.${name}`, kind])}
        />
        <Part heading="Rules" entries={Object.entries(type.rules)} />
        <Part heading="Unique" entries={Object.entries(type.unique).map(([name, parts]) => [name, parts.join(', ')])} />
      </Stack>
    </Paper>
  );
}
