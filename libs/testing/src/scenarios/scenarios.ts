import type { NestModule } from '#runtime';
import type { ScenarioEvent } from './events.js';
import { Expectation } from './expectation.js';
import { type Circumstances, play } from './play.js';

export interface Given {
  when(command: { name: string; definition: object }, input: object, circumstances?: Circumstances): Expectation;
}

export interface Scenarios {
  given: (...events: ScenarioEvent[]) => Given;
}

/** Given, when and then for the commands of some modules, with no database. Each scenario starts on an empty log. */
export function scenariosOf(modules: NestModule | NestModule[], past: Circumstances = {}): Scenarios {
  return {
    given: (...given) => ({
      when: ({ name }, input, present) =>
        new Expectation(() =>
          play({ modules: [modules].flat(), given, past, command: { name, input }, present: { ...past, ...present } }),
        ),
    }),
  };
}
