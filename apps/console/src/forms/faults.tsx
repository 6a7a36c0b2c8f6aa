import { Alert, Code, List } from '@mantine/core';
import { AlertIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { labelOf } from '../shared/ref-link.js';
import { titleOf } from '../shared/words.js';
import { nameOfNew, type RecordDraft } from './drafts/drafts.js';
import type { Fault, Planning } from './drafts/step.js';
import { useForm } from './form-state.js';

export const nameOf = ({ catalog }: Planning, record: RecordDraft): string =>
  record.base ? labelOf(record.base) : nameOfNew(catalog, record);

function FaultText({ fault: { field, rule, message } }: { fault: Fault }): ReactNode {
  const isAboutField = field !== undefined && /^(is|must|cannot|would) /.test(message);
  return (
    <span className="user-text">
      {rule && !message.includes(`rule ${rule}`) && (
        <>
          Rule <Code>{rule}</Code>:{' '}
        </>
      )}
      {isAboutField ? `${titleOf(field)} ${message}` : message}
    </span>
  );
}

export function errorAt(faults: Fault[], key: string, field: string): ReactNode {
  const fault = faults.find((one) => one.key === key && one.field === field);
  return fault && <FaultText fault={fault} />;
}

/** The faults of a record, a link or a relation that none of the `shown` inputs has. */
export function FaultsAt({ place, shown = [] }: { place: string; shown?: string[] }): ReactNode {
  return useForm()
    .faults.filter(({ key, field = '' }) => key === place && !shown.includes(field))
    .map((fault, index) => (
      <Alert key={index} color="red" icon={<AlertIcon />} p="xs" tabIndex={-1} data-fault>
        <FaultText fault={fault} />
      </Alert>
    ));
}

export function FaultSummary(): ReactNode {
  const form = useForm();
  const { records, links, root } = form.drafts;
  if (form.faults.length === 0) return null;
  return (
    <Alert color="red" icon={<AlertIcon />} title="Nothing was saved" tabIndex={-1} data-summary>
      <List size="sm">
        {form.faults.map((fault, index) => {
          const record = records.get(links.get(fault.key)?.target ?? fault.key);
          return (
            <List.Item key={index}>
              {record && fault.key !== root && <bdi className="user-text">{nameOf(form, record)}: </bdi>}
              <FaultText fault={fault} />
            </List.Item>
          );
        })}
      </List>
    </Alert>
  );
}
