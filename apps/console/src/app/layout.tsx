import {
  ActionIcon,
  Anchor,
  AppShell,
  Burger,
  Button,
  Group,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { useDisclosure, useDidUpdate, useMediaQuery } from '@mantine/hooks';
import { MoonIcon, SunIcon } from '@primer/octicons-react';
import { type ReactNode, useRef } from 'react';
import { Link } from 'wouter';
import { usePathname } from 'wouter/use-browser-location';
import { HOME } from '../shared/addresses.js';
import { useMe } from '../shared/client.js';
import logo from './logo.svg';
import { Navigation } from './navigation.js';

function SchemeSwitch(): ReactNode {
  const { setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const other = useComputedColorScheme() === 'dark' ? 'light' : 'dark';
  return (
    <ActionIcon
      variant="default"
      size={30}
      aria-label={`Switch to ${other}`}
      onClick={() => {
        setColorScheme(other);
      }}
    >
      {other === 'dark' ? <MoonIcon /> : <SunIcon />}
    </ActionIcon>
  );
}

export function Layout({ onSignOut, children }: { onSignOut: () => void; children: ReactNode }): ReactNode {
  const [isOpen, menu] = useDisclosure();
  const isNarrow = useMediaQuery('(max-width: 61.99em)');
  const me = useMe().data;
  const main = useRef<HTMLElement>(null);

  // As after a page load, reading and tabbing start at the top of the new screen.
  useDidUpdate(() => {
    menu.close();
    window.scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [usePathname()]);

  return (
    <AppShell
      header={{ height: 52 }}
      navbar={{ width: 230, breakpoint: 'md', collapsed: { mobile: !isOpen } }}
      padding="lg"
    >
      <AppShell.Header px="md">
        <Anchor
          href="#main"
          className="skip-link"
          onClick={(event) => {
            event.preventDefault();
            main.current?.focus();
          }}
        >
          Skip to the content
        </Anchor>
        <Group h="100%" gap="sm" wrap="nowrap">
          <Burger
            opened={isOpen}
            onClick={menu.toggle}
            hiddenFrom="md"
            size="sm"
            aria-label="Navigation"
            aria-expanded={isOpen}
          />
          <Anchor component={Link} href={HOME} underline="never" c="inherit" fw={650} size="lg" mr="auto">
            <Group gap={8} wrap="nowrap">
              <img src={logo} alt="" width={26} height={26} />
              Relata
            </Group>
          </Anchor>
          <Text size="sm" c="dimmed" truncate>
            {me && `${me.actor} in ${me.tenant}`}
          </Text>
          <SchemeSwitch />
          <Button
            variant="default"
            size="xs"
            flex="none"
            onClick={() => {
              onSignOut();
            }}
          >
            Sign out
          </Button>
        </Group>
      </AppShell.Header>
      <AppShell.Navbar
        p="xs"
        aria-label="Main"
        onClick={menu.close}
        inert={isNarrow && !isOpen}
        style={{ overflowY: 'auto' }}
      >
        <Navigation />
      </AppShell.Navbar>
      <AppShell.Main id="main" ref={main} tabIndex={-1} inert={isNarrow && isOpen}>
        {children}
      </AppShell.Main>
    </AppShell>
  );
}
