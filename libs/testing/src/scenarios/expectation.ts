import assert from 'node:assert/strict';
import type { ProblemCode } from '#common';
import type { ScenarioEvent } from './events.js';
import { asJson, type ScenarioResult } from './play.js';

export interface Refusal {
  rule?: string;
  detail?: RegExp;
}

/** What should follow from a command. A mismatch is an `AssertionError`, which any test runner reports. */
export class Expectation {
  /** `result` plays the scenario, for assertions of your own. */
  constructor(readonly result: () => Promise<ScenarioResult>) {}

  /** The command succeeds with exactly these events, in this order. With none, it changes nothing. */
  async thenEvents(...expected: ScenarioEvent[]): Promise<ScenarioResult> {
    const result = await this.result();
    const { events, refusal } = result;
    if (refusal) assert.fail(`The command was refused with ${refusal.code}: ${refusal.message}`);
    assert.deepEqual(asJson(events), asJson(expected));
    return result;
  }

  async thenRefused(code: ProblemCode, { rule, detail }: Refusal = {}): Promise<ScenarioResult> {
    const result = await this.result();
    const { events, refusal } = result;
    if (!refusal) assert.fail(`Expected ${code}, but the command succeeded with ${JSON.stringify(events)}.`);
    assert.equal(refusal.code, code, `Expected ${code}, but got ${refusal.code}: ${refusal.message}`);
    if (rule !== undefined) assert.equal(refusal.extras.rule, rule);
    if (detail) assert.match(refusal.message, detail);
    return result;
  }
}
