import type { Api } from '../api.ts';
import { checkEqual } from '../checks.ts';
import { confirmRefused, create, link, sendInBulk } from '../client/commands.ts';
import { countOf } from '../client/lists.ts';
import { applyModel, type Model } from '../client/model.ts';
import { orders } from './orders.ts';
import type { Scenario } from './scenario.ts';

const INSTITUTES = 100;
const PEOPLE = 1000;
const RULE = 'instructor in institute.members';

const MODEL: Model = {
  types: {
    institute: { relations: { members: { kind: 'many', to: 'person', reverse: 'institutes' } } },
    person: {},
    course: {
      fields: {
        institute: { kind: 'ref', to: 'institute', reverse: 'courses' },
        instructor: { kind: 'ref', to: 'person' },
      },
      rules: { instructorIsMember: RULE },
    },
  },
};

const personAt = (index: number): string => `person/${index % PEOPLE}`;
const instituteOf = (person: number): string => `institute/${person % INSTITUTES}`;

async function prepare(api: Api, signal: AbortSignal): Promise<void> {
  await applyModel(api, MODEL);
  await sendInBulk(api, INSTITUTES, (index) => create('institute', String(index)), signal);
  await sendInBulk(api, PEOPLE, (index) => create('person', String(index)), signal);
  await sendInBulk(api, PEOPLE, (index) => link(instituteOf(index), 'members', personAt(index)), signal);

  const byOutsider = create('course', 'refused', { institute: instituteOf(0), instructor: personAt(1) });
  await confirmRefused(api, byOutsider, 'instructorIsMember');
}

/** Courses whose instructor must be a member of their institute, spread evenly over the instructors. */
export const courses: Scenario = {
  name: 'courses',
  path: '/v1/commands/CreateRecord',
  prepare,

  body(sequence: number): object {
    return { type: 'course', fields: { institute: instituteOf(sequence), instructor: personAt(sequence) } };
  },

  async countStored(api: Api): Promise<number> {
    const count = await countOf(api, 'course');
    checkEqual('The number of courses that keep the rule', await countOf(api, 'course', { filter: RULE }), count);
    return count;
  },
};

/** The same orders, in a tenant whose model has a rule that no order touches. */
export const ordersBesideRules: Scenario = { ...orders, name: 'orders-beside-rules', prepare };
