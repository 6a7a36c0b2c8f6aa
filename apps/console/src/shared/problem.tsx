import { Alert, Button, Code, List, Stack } from '@mantine/core';
import { AlertIcon } from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { isProblem, RelataUnreachable } from 'relata/client';

export function messageOf(error: unknown): string {
  if (error instanceof RelataUnreachable) return 'The server does not answer. Check that it runs, and your connection.';
  return error instanceof Error ? error.message : String(error);
}

interface Props {
  error: unknown;
  title?: string;
  onRetry?: () => void;
  children?: ReactNode;
}

/** Any failure, with a refusal's rule and faults. It shows nothing without an error. */
export function Problem({ error, title, onRetry, children }: Props): ReactNode {
  if (error === null || error === undefined) return null;
  const refusal = isProblem(error) ? error : undefined;
  const message = messageOf(error);
  const faults = refusal?.errors.filter((fault) => !message.includes(fault.message) || refusal.errors.length > 1) ?? [];
  return (
    <Alert color="red" icon={<AlertIcon />} title={title ?? refusal?.document.title ?? 'That did not work'}>
      <Stack gap="xs" align="flex-start">
        <span className="user-text">{message}</span>
        {refusal?.rule && (
          <span>
            Rule: <Code>{refusal.rule}</Code>
          </span>
        )}
        {faults.length > 0 && (
          <List size="sm">
            {faults.map((fault, index) => (
              <List.Item key={index}>
                {fault.path && <Code>{fault.path}</Code>} {fault.message}
              </List.Item>
            ))}
          </List>
        )}
        {children}
        {onRetry && (
          <Button size="xs" variant="default" onClick={onRetry}>
            Try again
          </Button>
        )}
      </Stack>
    </Alert>
  );
}
