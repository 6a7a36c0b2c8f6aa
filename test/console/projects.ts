import { load } from '../queries/support/records.js';

const name = { kind: 'text', required: true, maxLength: 80 };

const TYPES = {
  team: { fields: { name, lead: { kind: 'ref', to: 'person' } } },
  person: {
    fields: { name, team: { kind: 'ref', to: 'team', required: true, reverse: 'people' } },
    relations: {
      buddy: { kind: 'pair', to: 'person' },
      circle: { kind: 'group', to: 'person' },
      colleagues: { kind: 'match', to: 'person', where: 'team == _owner.team && _ref != _owner._ref' },
    },
    unique: { name: ['name.lower()'] },
  },
  project: {
    fields: {
      name,
      number: { kind: 'sequence' },
      team: { kind: 'ref', to: 'team' },
      manager: { kind: 'ref', to: 'person', where: 'team == _owner.team', onDelete: 'clear' },
      sponsor: { kind: 'ref', to: ['team', 'person'] },
      budget: { kind: 'decimal', scale: 2, min: 0, default: 100 },
      spent: { kind: 'decimal', compute: 'tasks.map(t, t.cost).sum()' },
      country: { kind: 'choice', options: ['SE', 'FR'] },
      city: { kind: 'choice', by: 'country', options: { SE: ['Lund', 'Umeå'], FR: ['Lyon'] } },
      labels: { kind: 'choice', multiple: true, options: ['urgent', 'internal'] },
      isOpen: { kind: 'boolean', required: true, default: true },
      due: { kind: 'date' },
      kickoff: { kind: 'datetime' },
      notes: { kind: 'text' },
      extra: { kind: 'json' },
    },
    relations: {
      reviewers: { kind: 'ordered', to: 'person', reverse: 'reviews', fields: { role: { kind: 'text' } } },
      staff: { kind: 'period', to: 'person', reverse: 'postings' },
    },
    rules: { withinBudget: 'spent <= budget' },
    publishing: true,
  },
  task: {
    fields: {
      name,
      project: { kind: 'ref', to: 'project', required: true, reverse: 'tasks', onDelete: 'cascade' },
      cost: { kind: 'decimal' },
    },
    relations: { owners: { kind: 'many', to: 'person', min: 1, max: 2 } },
  },
  bug: { extends: 'task', fields: { severity: { kind: 'integer', min: 1, max: 5 } } },
  step: {
    fields: { name, task: { kind: 'ref', to: 'task', required: true, reverse: 'steps', onDelete: 'cascade' } },
  },
};

/** A model with every kind of field and relation, and one project. */
export async function loadProjects(api) {
  await load(api, TYPES, {
    'team/red': { name: 'Red' },
    'team/blue': { name: 'Blue' },
    'person/ada': { name: 'Ada', team: 'red' },
    'person/bo': { name: 'Bo', team: 'red' },
    'person/cy': { name: 'Cy', team: 'blue' },
    'project/moon': { name: 'Moon', team: 'red', manager: 'ada', country: 'SE', city: 'Lund' },
    'task/fuel': { name: 'Fuel', project: 'moon', cost: '40' },
    'step/buy': { name: 'Buy', task: 'fuel' },
  });
  await api.sendAll(['ada', 'bo', 'cy'].map((to) => ['Link', { from: 'project/moon', relation: 'reviewers', to }]));
}
