import { access } from './access.ts';
import { commands } from './commands.ts';
import { community } from './community.ts';
import { files } from './files.ts';
import { records } from './records.ts';
import { relations } from './relations.ts';
import { rules } from './rules.ts';
import type { Suite } from './suite.ts';

export const SUITES: readonly Suite[] = [commands, records, relations, rules, community, access, files];
