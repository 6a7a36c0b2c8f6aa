import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const HUES = ['gray', 'red', 'orange', 'yellow', 'green', 'teal', 'cyan', 'blue', 'indigo', 'violet', 'grape'];
const closeButtonProps = { 'aria-label': 'Close' };

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 'sm',
  cursorType: 'pointer',
  respectReducedMotion: true,
  headings: {
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.5rem' }, h2: { fontSize: '1.125rem' }, h3: { fontSize: '1rem' } },
  },
  components: {
    Badge: { defaultProps: { variant: 'light', tt: 'none', fw: 600, radius: 'sm' } },
    Modal: { defaultProps: { closeButtonProps, attributes: { header: { role: 'none' } } } },
    Drawer: { defaultProps: { closeButtonProps } },
    Menu: { defaultProps: { withInitialFocusPlaceholder: false, shadow: 'md' } },
  },
});

const darkened = (hue: string, percent: number): string =>
  `color-mix(in srgb, var(--mantine-color-${hue}-9), black ${percent}%)`;

const forEachHue = (colorsOf: (hue: string) => Record<string, string>): Record<string, string> =>
  Object.fromEntries(
    HUES.flatMap((hue) =>
      Object.entries(colorsOf(hue)).map(([use, color]) => [`--mantine-color-${hue}-${use}`, color]),
    ),
  );

/** Several of Mantine's own colours fall short of the contrast that WCAG AA asks for. */
export const readableColors: CSSVariablesResolver = () => {
  const filled = forEachHue((hue): Record<string, string> =>
    hue === 'indigo' ? {} : { filled: darkened(hue, hue === 'yellow' ? 25 : 10), 'filled-hover': darkened(hue, 35) },
  );
  return {
    variables: {},
    light: {
      ...filled,
      ...forEachHue((hue) => ({
        text: darkened(hue, 25),
        outline: darkened(hue, 25),
        'light-color': darkened(hue, 35),
      })),
      '--mantine-color-dimmed': '#5c636a',
      '--mantine-color-placeholder': '#6c747c',
      '--mantine-color-error': 'var(--mantine-color-red-9)',
    },
    dark: {
      ...filled,
      '--mantine-color-anchor': 'var(--mantine-color-indigo-3)',
      '--mantine-color-dimmed': '#adadad',
      '--mantine-color-placeholder': '#9a9a9a',
      '--mantine-color-error': 'var(--mantine-color-red-4)',
    },
  };
};
