import { Button, CloseButton, Group, Modal, Stack, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { RefPicker } from '../forms/inputs/ref-picker.js';
import { useWrite } from '../shared/client.js';
import { Problem } from '../shared/problem.js';
import { labelOf } from '../shared/ref-link.js';
import { useLabels } from './use-labels.js';

interface Props {
  command: 'RequestApproval' | 'ChangeApprovers';
  about: { ref: string; expectedVersion: number };
  approvers: readonly string[];
  onClose: () => void;
}

export function ApproversDialog({ command, about, approvers, onClose }: Props): ReactNode {
  const [chosen, setChosen] = useState([...approvers]);
  const labelled = useLabels(chosen);
  const write = useWrite((client) => client.send(command, { ...about, approvers: chosen }));
  return (
    <Modal opened title="Who must approve it?" onClose={onClose}>
      <Stack gap="xs" mih={360}>
        {chosen.map((ref, index) => (
          <Group key={ref} justify="space-between" wrap="nowrap">
            <Text size="sm" className="user-text">
              {index + 1}. {labelOf(labelled(ref))}
            </Text>
            <CloseButton
              aria-label={`Remove ${labelOf(labelled(ref))}`}
              onClick={() => setChosen(chosen.filter((other) => other !== ref))}
            />
          </Group>
        ))}
        <RefPicker
          label="Add an approver"
          description="They take turns in this order."
          value={null}
          excluded={chosen}
          onChange={(ref) => setChosen([...new Set([...chosen, ...(ref === null ? [] : [ref])])])}
        />
        <Problem error={write.error} />
        <Group justify="flex-end" mt="auto">
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button
            disabled={chosen.length === 0}
            loading={write.isPending}
            onClick={() => write.mutate(undefined, { onSuccess: onClose })}
          >
            {command === 'RequestApproval' ? 'Request approval' : 'Change approvers'}
          </Button>
        </Group>
      </Stack>
    </Modal>
  );
}
