import { List, Text } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { Resource } from 'relata/client';
import { fieldsOf, type NamedRelation, relationsOf } from '../forms/drafts/schema.js';
import { RelationFold } from '../forms/relations/fold.js';
import { type Catalog, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { useClient } from '../shared/client.js';
import { Paged } from '../shared/paged.js';
import { RefLink } from '../shared/ref-link.js';
import { Loaded } from '../shared/states.js';
import { isInExtras } from './extras.js';
import { LinkValues } from './history-entry.js';
import type { Viewpoint } from './use-record.js';

const PAGE = 20;
const OPEN_AT_FIRST = 4;
/** Every type has these, and most records have none. */
const SHOWN_IF_USED = ['orders', 'orderLines', 'payables', 'payments'];

interface Props {
  record: Resource;
  viewpoint: Viewpoint;
  relation: NamedRelation;
}

const NONE = (
  <Text size="sm" c="dimmed">
    None.
  </Text>
);

const queryOf = ({ viewpoint, relation }: Props): Viewpoint & { fields: string[]; label: true; on?: string } => ({
  ...viewpoint,
  fields: ['id'],
  label: true,
  on: relation.kind === 'period' ? 'all' : undefined,
});

function MemberList({ relation, members }: { relation: NamedRelation; members: Resource[] }): ReactNode {
  const isNumbered = relation.kind === 'ordered' && relation.direction === 'forward';
  return (
    <List type={isNumbered ? 'ordered' : 'unordered'} size="sm" spacing={4} pl="lg">
      {members.map((member, index) => (
        <List.Item key={index} className="user-text">
          <RefLink to={member} />
          <LinkValues link={member._link} />
        </List.Item>
      ))}
    </List>
  );
}

function PresentMembers(props: Props): ReactNode {
  const { record, relation, viewpoint } = props;
  return (
    <Paged<Resource>
      queryKey={['related', record._ref, relation.name, viewpoint]}
      read={(client, cursor, signal) =>
        client.related(record._ref, relation.name, { ...queryOf(props), cursor, limit: PAGE }, { signal })
      }
      empty={NONE}
    >
      {(members) => <MemberList relation={relation} members={members} />}
    </Paged>
  );
}

/** Only a single resource can be read as it was, so past members come as an include, without pages. */
function PastMembers(props: Props): ReactNode {
  const { record, relation } = props;
  const client = useClient();
  const parameters = { ...queryOf(props), include: [relation.name], deleted: 'include' as const };
  const query = useQuery({
    queryKey: ['past members', record._ref, parameters],
    queryFn: ({ signal }): Promise<Record<string, unknown>> => client.get(record._ref, parameters, { signal }),
  });
  return (
    <Loaded query={query}>
      {(past) => {
        const members = past[relation.name] as Resource[];
        if (members.length === 0) return NONE;
        return (
          <>
            <MemberList relation={relation} members={members} />
            {[past._cut].flat().includes(relation.name) && (
              <Text size="sm" c="dimmed">
                There were more than these.
              </Text>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

function Relation({ isOpenAtFirst, ...props }: Props & { isOpenAtFirst: boolean }): ReactNode {
  const [isOpen, setOpen] = useState(isOpenAtFirst);
  return (
    <RelationFold relation={props.relation} isOpen={isOpen} onToggle={setOpen}>
      {props.viewpoint.asOf === undefined ? <PresentMembers {...props} /> : <PastMembers {...props} />}
    </RelationFold>
  );
}

function RelationIfUsed(props: Props): ReactNode {
  const { record, relation } = props;
  const client = useClient();
  const { data } = useQuery({
    queryKey: ['first member', record._ref, relation.name],
    queryFn: async ({ signal }) => client.related(record._ref, relation.name, { fields: ['id'], limit: 1 }, { signal }),
  });
  return data?.items[0] && <Relation {...props} isOpenAtFirst />;
}

/** Whether it is the reverse of a built-in ref to any type, such as a follow's. */
const isOfEveryType = (catalog: Catalog, { kind, to, field }: NamedRelation): boolean =>
  kind === 'ref' && fieldsOf(catalog, to?.[0] ?? '').find(({ name }) => name === field)?.to === undefined;

export function Related({ type, ...props }: Omit<Props, 'relation'> & { type: TypeInfo }): ReactNode {
  const catalog = useCatalog();
  const relations = relationsOf(type).filter(({ name }) => !isInExtras(props.record, name));
  const own = relations.filter((relation) => !isOfEveryType(catalog, relation));
  const common = relations.filter((relation) => !own.includes(relation) && SHOWN_IF_USED.includes(relation.name));
  return [
    ...own.map((relation, index) => (
      <Relation key={relation.name} {...props} relation={relation} isOpenAtFirst={index < OPEN_AT_FIRST} />
    )),
    ...common.map((relation) => <RelationIfUsed key={relation.name} {...props} relation={relation} />),
  ];
}
