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
    access: { read: true, create: _ref == _actor, update: _ref == _actor }

  board:
    fields:
      name: { kind: text, required: true }
    sort: name
    access:
      read: true
      create: &moderator "'moderator' in _roles"
      update: *moderator
      delete: *moderator

  tag:
    access: { read: true, create: true, delete: *moderator }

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
    access:
      read: true
      create: author == _actor
      update: &authorOrModerator author == _actor || 'moderator' in _roles
      delete: *authorOrModerator

  announcement:
    fields:
      author: { kind: ref, to: member, required: true }
      title: { kind: text, required: true, maxLength: 200 }
      body: { kind: text }
      date: { kind: date, required: true }
    owner: author
    feedDate: date
    publishing: true
    access:
      read: _view == 'published' || 'moderator' in _roles
      create: author == _actor && 'moderator' in _roles
      update: *moderator
      delete: *moderator

  # Built-in types are closed too, until the model opens them. A member always votes, follows and comments as themselves.
  comment:
    access: { read: true, create: true, update: author == _actor, delete: *authorOrModerator }
  vote:
    access: { read: voter == _actor, create: true }
  tally:
    access: { read: true }
  follow:
    access: { read: true, create: true }
  followTally:
    access: { read: true }
  publication:
    access: { read: *moderator, create: *moderator }
