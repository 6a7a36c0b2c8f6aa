import { Button, Group, NativeSelect, Paper, Stack, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { Column } from './columns.js';
import { ConditionValue } from './condition-value.js';
import {
  type Condition,
  conditionOf,
  expressionOf,
  objectionTo,
  type Operator,
  operatorsOf,
  takesValue,
} from './conditions.js';

interface Props {
  subjects: Column[];
  expression?: string;
  onApply: (expression: string) => void;
  onCancel: () => void;
}

function newCondition(subject: Column): Condition {
  return { subject, operator: operatorsOf(subject)[0] as Operator, value: subject.kind === 'boolean' ? 'true' : '' };
}

function ConditionInputs({
  subjects,
  condition,
  error,
  onChange,
}: {
  subjects: Column[];
  condition: Condition;
  error?: string;
  onChange: (condition: Condition) => void;
}): ReactNode {
  const operators = operatorsOf(condition.subject);
  return (
    <Group gap="xs" align="flex-start" grow>
      <NativeSelect
        label="Field"
        autoFocus
        data={subjects.map(({ name, title }) => ({ value: name, label: title }))}
        value={condition.subject.name}
        onChange={({ target }) => onChange(newCondition(subjects[target.selectedIndex] as Column))}
      />
      <NativeSelect
        label="Condition"
        data={operators.map(({ label }) => label)}
        value={condition.operator.label}
        onChange={({ target }) => onChange({ ...condition, operator: operators[target.selectedIndex] as Operator })}
      />
      {takesValue(condition.operator) ? (
        <ConditionValue
          key={condition.subject.name}
          subject={condition.subject}
          value={condition.value}
          error={error}
          onChange={(value) => onChange({ ...condition, value })}
        />
      ) : (
        <div />
      )}
    </Group>
  );
}

export function FilterEditor({ subjects, expression, onApply, onCancel }: Props): ReactNode {
  const blank = newCondition(subjects[0] as Column);
  // Text is a raw expression.
  const [draft, setDraft] = useState(() =>
    expression === undefined ? blank : (conditionOf(expression, subjects) ?? expression),
  );
  const [error, setError] = useState<string>();
  const isRaw = typeof draft === 'string';

  function change(next: Condition | string): void {
    setDraft(next);
    setError(undefined);
  }

  function switchForm(): void {
    if (isRaw) change(conditionOf(draft, subjects) ?? blank);
    else change(objectionTo(draft) ? '' : expressionOf(draft));
  }

  function apply(): void {
    const objection = isRaw ? (draft.trim() === '' ? 'Enter an expression' : undefined) : objectionTo(draft);
    if (objection) setError(objection);
    else onApply(isRaw ? draft.trim() : expressionOf(draft));
  }

  return (
    <Paper
      component="form"
      aria-label="Filter"
      withBorder
      p="sm"
      onSubmit={(event) => {
        event.preventDefault();
        apply();
      }}
    >
      <Stack gap="sm">
        {isRaw ? (
          <TextInput
            label="Expression"
            description="Such as total > 10 && lines.exists(l, l.quantity >= 2)"
            autoFocus
            spellCheck={false}
            styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
            value={draft}
            error={error}
            onChange={({ target }) => change(target.value)}
          />
        ) : (
          <ConditionInputs subjects={subjects} condition={draft} error={error} onChange={change} />
        )}
        <Group gap="xs">
          <Button type="submit" size="xs">
            Apply
          </Button>
          <Button variant="default" size="xs" onClick={onCancel}>
            Cancel
          </Button>
          <Button variant="subtle" size="xs" ml="auto" onClick={switchForm}>
            {isRaw ? 'Choose a field' : 'Write an expression'}
          </Button>
        </Group>
      </Stack>
    </Paper>
  );
}
