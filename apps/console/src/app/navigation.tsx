import { NavLink, Text } from '@mantine/core';
import {
  BroadcastIcon,
  CommandPaletteIcon,
  HomeIcon,
  LogIcon,
  PulseIcon,
  ShieldCheckIcon,
  WorkflowIcon,
} from '@primer/octicons-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePathname } from 'wouter/use-browser-location';
import { HOME, listAddress, useSegments } from '../shared/addresses.js';
import { declaredTypes, type TypeInfo, useCatalog } from '../shared/catalog.js';
import { titleOf } from '../shared/words.js';

const SCREENS = [
  { path: '', label: 'Home', icon: <HomeIcon /> },
  { path: 'model', label: 'Model', icon: <WorkflowIcon /> },
  { path: 'commands', label: 'Commands', icon: <CommandPaletteIcon /> },
  { path: 'moderation', label: 'Moderation', icon: <ShieldCheckIcon /> },
  { path: 'audit', label: 'Audit', icon: <LogIcon /> },
  { path: 'events', label: 'Events', icon: <PulseIcon /> },
  { path: 'subscriptions', label: 'Subscriptions', icon: <BroadcastIcon /> },
];

function Item({
  isActive,
  ...link
}: {
  href: string;
  label: string;
  isActive: boolean;
  leftSection?: ReactNode;
}): ReactNode {
  const isHere = usePathname() === link.href;
  return (
    <NavLink
      component={Link}
      className="navigation-link"
      active={isActive}
      aria-current={isHere ? 'page' : undefined}
      {...link}
    />
  );
}

function Types({ heading, types }: { heading: string; types: TypeInfo[] }): ReactNode {
  const [, current] = useSegments();
  if (types.length === 0) return null;
  return (
    <div role="group" aria-label={heading}>
      <Text size="xs" fw={600} c="dimmed" tt="uppercase" px={10} mt="md" mb={4}>
        {heading}
      </Text>
      {types.map(({ name }) => (
        <Item key={name} href={listAddress(name)} label={titleOf(name)} isActive={name === current} />
      ))}
    </div>
  );
}

export function Navigation(): ReactNode {
  const catalog = useCatalog();
  const [current = ''] = useSegments();
  return (
    <div>
      {SCREENS.map(({ path, label, icon }) => (
        <Item key={path} href={HOME + path} label={label} leftSection={icon} isActive={path === current} />
      ))}
      <Types heading="Your types" types={declaredTypes(catalog)} />
      <Types heading="Built in" types={catalog.types.filter(({ origin }) => origin === 'coded')} />
    </div>
  );
}
