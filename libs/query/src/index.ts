export { conditionsOf } from './conditions.js';
export { requireRow } from './get-resource.js';
export { membersAt } from './members.js';
export { Names, selectionShape, shapingShape } from './parameters.js';
export * from './query.module.js';
export * from './reading.js';
export * from './readings.js';
export * from './shaper.js';
export * from './type-variants.js';
