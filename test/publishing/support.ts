export * from '../relations/support/commands.js';

export const PUBLISHED = { view: 'published' };

export const users = (names) => [...names].map((name) => `user/${name}`);

// Commands, as `[name, input]`.
export const publish = (ref, more?) => ['Publish', { ref, ...more }];
export const unpublish = (ref) => ['Unpublish', { ref }];
export const request = (ref, names) => ['RequestApproval', { ref, approvers: users(names) }];
export const reassign = (ref, names) => ['ChangeApprovers', { ref, approvers: users(names) }];
export const approve = (ref, name, more?) => ['Approve', { ref, approver: `user/${name}`, ...more }];
export const reject = (ref, name, more?) => ['Reject', { ref, approver: `user/${name}`, ...more }];
export const comment = (id, target, text, more?) => ['PostComment', { id, target, text, ...more }];
export const applyModel = (types, more?) => ['ApplyModel', { model: { types }, ...more }];

/** Numbers and choices that a seed fixes. */
export function randomFrom(seed) {
  const below = (bound) => {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((seed / 2 ** 32) * bound);
  };
  return { below, pick: (options) => options[below(options.length)] };
}
