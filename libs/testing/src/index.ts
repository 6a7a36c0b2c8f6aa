// What `relata/testing` exports. Each name is a promise for every later release.
export { Factory, type FactoryOptions } from './factory/factory.js';
export { eventsAt, type ScenarioEvent } from './scenarios/events.js';
export type { Expectation, Refusal } from './scenarios/expectation.js';
export type { Circumstances, ScenarioResult } from './scenarios/play.js';
export { type Given, type Scenarios, scenariosOf } from './scenarios/scenarios.js';
export {
  startTestServer,
  type TenantOptions,
  type TestServer,
  type TestServerOptions,
  type TestTenant,
} from './server/test-server.js';
