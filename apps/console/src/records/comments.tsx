import { Box, Button, Group, Stack, Text, Textarea, Title } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { ItemOf } from 'relata/client';
import { useWrite } from '../shared/client.js';
import { Paged } from '../shared/paged.js';
import { Problem } from '../shared/problem.js';
import { RefLink } from '../shared/ref-link.js';
import { Time } from '../shared/time.js';
import { useLabels } from './use-labels.js';

const DEEPEST_INDENT = 8;

type Comment = ItemOf<'thread'>;

function CommentForm({ target, parent, onDone }: { target: string; parent?: string; onDone?: () => void }): ReactNode {
  const [text, setText] = useState('');
  const post = useWrite((client) => client.send('PostComment', { target, parent, text }));
  const onSuccess = (): void => {
    setText('');
    onDone?.();
  };
  return (
    <Stack
      component="form"
      gap="xs"
      onSubmit={(event) => {
        event.preventDefault();
        post.mutate(undefined, { onSuccess });
      }}
    >
      <Textarea
        label={parent ? 'Your reply' : 'Your comment'}
        dir="auto"
        autosize
        minRows={2}
        autoFocus={parent !== undefined}
        value={text}
        onChange={({ currentTarget }) => setText(currentTarget.value)}
      />
      <Problem error={post.error} />
      <Group gap="xs">
        <Button type="submit" size="xs" disabled={text.trim() === ''} loading={post.isPending}>
          {parent ? 'Post reply' : 'Post comment'}
        </Button>
        {onDone && (
          <Button size="xs" variant="default" onClick={onDone}>
            Cancel
          </Button>
        )}
      </Group>
    </Stack>
  );
}

function Thread({ target, comments }: { target: string; comments: Comment[] }): ReactNode {
  const [replyingTo, setReplyingTo] = useState<string>();
  const labelled = useLabels(comments.map(({ author }) => author));
  return (
    <Stack role="list" aria-label="Comments" gap="sm">
      {comments.map(({ _ref, _createdAt, author, depth, text }) => (
        <Box key={_ref} role="listitem" className="comment" ml={Math.min(depth, DEEPEST_INDENT) * 20}>
          <Group gap="xs" fz="sm">
            <b>
              <RefLink to={labelled(author)} />
            </b>
            <Text span size="xs" c="dimmed">
              <Time value={_createdAt} />
            </Text>
            {text !== null && (
              <Button variant="subtle" size="compact-xs" onClick={() => setReplyingTo(_ref)}>
                Reply
              </Button>
            )}
          </Group>
          <Text size="sm" className="user-text" c={text === null ? 'dimmed' : undefined}>
            {text ?? 'This comment is deleted.'}
          </Text>
          {replyingTo === _ref && <CommentForm target={target} parent={_ref} onDone={() => setReplyingTo(undefined)} />}
        </Box>
      ))}
    </Stack>
  );
}

export function Comments({ target }: { target: string }): ReactNode {
  return (
    <Stack gap="sm">
      <Title order={2}>Comments</Title>
      <Paged<Comment>
        queryKey={['thread', target]}
        read={(client, cursor, signal) => client.thread(target, { cursor, limit: 50 }, { signal })}
        empty={
          <Text size="sm" c="dimmed">
            No comments yet.
          </Text>
        }
      >
        {(comments) => <Thread target={target} comments={comments} />}
      </Paged>
      <CommentForm target={target} />
    </Stack>
  );
}
