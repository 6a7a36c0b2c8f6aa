export const OPERATOR_KEY = 'the-operator-key-of-the-tests';
