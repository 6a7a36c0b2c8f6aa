import { Anchor, Breadcrumbs, Group, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'wouter';

interface Props {
  title: string;
  description?: ReactNode;
  /** The pages above this one. */
  trail?: { label: string; href: string }[];
  /** Beside the title. */
  badges?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

/** The frame of every screen, with its only h1. */
export function Page({ title, description, trail, badges, actions, children }: Props): ReactNode {
  useDocumentTitle(`${title} · Relata`);
  return (
    <Stack>
      <Group justify="space-between" align="flex-end">
        <Stack gap={4} miw={0} flex="1 1 16rem">
          {trail && (
            <Breadcrumbs>
              {trail.map(({ label, href }) => (
                <Anchor key={href} component={Link} href={href} size="sm">
                  {label}
                </Anchor>
              ))}
            </Breadcrumbs>
          )}
          <Group gap="sm">
            <Title order={1} className="user-text" lineClamp={2}>
              {title}
            </Title>
            {badges}
          </Group>
          {description && (
            <Text component="div" size="sm" c="dimmed">
              {description}
            </Text>
          )}
        </Stack>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}
