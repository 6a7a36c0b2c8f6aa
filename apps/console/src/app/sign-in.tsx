import { Alert, Button, Center, Code, Group, Paper, PasswordInput, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { isProblem, Relata } from 'relata/client';
import { messageOf } from '../shared/problem.js';
import logo from './logo.svg';

async function objectionTo(key: string): Promise<string | undefined> {
  if (key === '') return 'Enter a key.';
  try {
    const { actor, roles } = await new Relata({ url: '/', key, retry: { retries: 0 } }).me();
    if (roles.includes('admin')) return undefined;
    return `This key is valid, but ${actor} is no admin. The console needs a key with the role admin.`;
  } catch (error) {
    return isProblem(error) && error.status === 401 ? 'This key is unknown, expired or revoked.' : messageOf(error);
  }
}

export function SignIn({ notice, onSignIn }: { notice?: string; onSignIn: (key: string) => void }): ReactNode {
  const [key, setKey] = useState('');
  const [objection, setObjection] = useState<string>();
  const [isChecking, setChecking] = useState(false);
  useDocumentTitle('Sign in · Relata');

  async function submit(): Promise<void> {
    setChecking(true);
    const found = await objectionTo(key.trim());
    setChecking(false);
    setObjection(found);
    if (found === undefined) onSignIn(key.trim());
  }

  return (
    <Center component="main" mih="100dvh" p="md">
      <Paper withBorder shadow="sm" p="xl" w={420} maw="100%">
        <form
          onSubmit={(event) => {
            event.preventDefault();
            void submit();
          }}
        >
          <Stack>
            <Group gap="sm">
              <img src={logo} alt="" width={32} height={32} />
              <Title order={1}>Sign in to Relata</Title>
            </Group>
            {notice && <Alert color="yellow">{notice}</Alert>}
            <PasswordInput
              label="Admin key"
              autoFocus
              autoComplete="current-password"
              value={key}
              error={objection}
              errorProps={{ role: 'alert' }}
              onChange={(event) => {
                setKey(event.target.value);
              }}
            />
            <Button type="submit" loading={isChecking}>
              Sign in
            </Button>
            <Text size="sm" c="dimmed">
              The server prints a key at its first start, unless <Code>RELATA_ADMIN_KEY</Code> sets one. It is kept in
              this tab only.
            </Text>
          </Stack>
        </form>
      </Paper>
    </Center>
  );
}
