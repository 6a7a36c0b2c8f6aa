# Comments, votes, follows and notifications are built in. They attach to these types.
strict: true
types:
  member:
    fields:
      name: { kind: text, required: true }
      reputation:
        kind: integer
        compute: topics.map(t, t._tally.score).sum() + authoredComments.map(c, c._tally.score).sum()
    unique:
      name: [name.lower()]

  board:
    fields:
      name: { kind: text, required: true }
    sort: name

  tag:

  topic:
    fields:
      board: { kind: ref, to: board, required: true, reverse: topics, onDelete: cascade }
      author: { kind: ref, to: member, required: true, reverse: topics }
      title: { kind: text, required: true, maxLength: 200 }
      body: { kind: text }
      commentCount: { kind: integer, compute: comments.size(), index: true }
    relations:
      tags: { kind: many, to: tag, reverse: topics, max: 5 }
    owner: author
    feedDate: _createdAt

  announcement:
    fields:
      author: { kind: ref, to: member, required: true }
      title: { kind: text, required: true, maxLength: 200 }
      body: { kind: text }
      date: { kind: date, required: true }
    owner: author
    feedDate: date
    publishing: true
