import { AggregateStore } from '#catalog';
import { typeOf } from '#common';
import { isChangeOf, type Projection } from '#event-store';
import { RestrictedFieldEntity } from '#permissions';
import { Audience } from './domain/audience.js';
import { FieldVisibility, VISIBILITIES } from './domain/field-visibility.js';

const isOwn = 'owner == _actor';

export const audienceType = new AggregateStore({
  aggregate: Audience,
  description: 'A named list of people, to whom its owner can show fields.',
  fields: { owner: { kind: 'ref', onDelete: 'keep' }, members: { kind: 'ref', multiple: true } },
  options: { owner: 'owner' },
  access: { read: isOwn, create: isOwn, update: isOwn },
  indexes: { audience_by_owner: { on: ['owner', 'tenant', 'id'] } },
});

export const fieldVisibilityType = new AggregateStore({
  aggregate: FieldVisibility,
  description: 'Who sees one field of one record.',
  fields: {
    target: { kind: 'ref', onDelete: 'keep' },
    field: { kind: 'text' },
    key: { kind: 'text' },
    visibility: { kind: 'choice', options: VISIBILITIES },
    audiences: { kind: 'ref', to: ['audience'], multiple: true },
  },
  attachedTo: ['target'],
  access: { read: '_updatedBy == _actor' },
  indexes: { field_visibility_by_target: { on: ['target', 'tenant'] } },
});

export const restrictedFields: Projection = {
  entities: [RestrictedFieldEntity],
  project(change, rows) {
    if (!isChangeOf(FieldVisibility, change)) return;
    const { target, key } = change.after.state;
    rows.put(RestrictedFieldEntity, { root: typeOf(target), key, since: change.event.time });
  },
};
