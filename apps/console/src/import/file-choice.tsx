import { Button, FileButton, Group, Text } from '@mantine/core';
import { FileIcon } from '@primer/octicons-react';
import { type ReactNode, useRef } from 'react';

const SIZE = new Intl.NumberFormat('en', { style: 'unit', unit: 'kilobyte', maximumFractionDigits: 0 });

export function FileChoice({
  label,
  file,
  onChange,
}: {
  label: string;
  file?: File;
  onChange: (file: File) => void;
}): ReactNode {
  const reset = useRef<() => void>(null);

  function choose(chosen: File | null): void {
    if (chosen) onChange(chosen);
    // So that the same file can be chosen again once it is mended.
    reset.current?.();
  }

  return (
    <Group gap="sm" wrap="nowrap">
      <FileButton resetRef={reset} onChange={choose} inputProps={{ 'aria-label': label }}>
        {(props) => (
          <Button variant="default" flex="none" leftSection={<FileIcon />} {...props}>
            {label}
          </Button>
        )}
      </FileButton>
      {file && (
        <Text size="sm" className="user-text">
          {file.name} ({SIZE.format(Math.ceil(file.size / 1000))})
        </Text>
      )}
    </Group>
  );
}
