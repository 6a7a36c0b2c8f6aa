import { Alert, Anchor, Code, List, Stack, Text, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { Value } from '../../shared/value.js';
import { counted } from '../../shared/words.js';
import type { ModelFault, Verdict } from './submit-model.js';

interface Props {
  verdict: Exclude<Verdict, { kind: 'conflict' }>;
  onGoToLine: (line: number) => void;
}

function Fault({
  fault: { line, path, message, records },
  onGoToLine,
}: { fault: ModelFault } & Pick<Props, 'onGoToLine'>): ReactNode {
  return (
    <div>
      <Anchor component="button" type="button" size="sm" fw={600} underline="always" onClick={() => onGoToLine(line)}>
        Line {line}
      </Anchor>{' '}
      {path && <Code className="user-text">{path}</Code>}
      <Text size="sm" className="user-text">
        {records && (
          <>
            Records such as <Value kind="ref" value={records} />{' '}
          </>
        )}
        {message}
      </Text>
    </div>
  );
}

/** What a model would change or has changed, and what stands in its way. */
export function Preview({ verdict, onGoToLine }: Props): ReactNode {
  const { kind, changes } = verdict;
  return (
    <Stack gap="sm">
      {kind === 'applied' && <Alert color="green" title="The model is applied" />}
      {kind === 'fits' && (
        <Alert color="blue" title="This model can be applied">
          {changes.length > 0
            ? 'Nothing has changed yet.'
            : 'It adds, changes and removes nothing, though it may reorder.'}
        </Alert>
      )}
      {kind === 'refused' && (
        <>
          <Alert
            color="red"
            title={
              verdict.faults.some(({ records }) => records)
                ? 'Stored data stands in the way'
                : `The model has ${counted(verdict.faults.length, 'error')}`
            }
          >
            Nothing has changed.
          </Alert>
          {verdict.faults.map((fault, index) => (
            <Fault key={index} fault={fault} onGoToLine={onGoToLine} />
          ))}
        </>
      )}
      {changes.length > 0 && (
        <div>
          <Title order={2} fz="sm">
            {counted(changes.length, 'change')}
          </Title>
          <List size="sm" className="user-text">
            {changes.map((change) => (
              <List.Item key={change}>{change}</List.Item>
            ))}
          </List>
        </div>
      )}
    </Stack>
  );
}
