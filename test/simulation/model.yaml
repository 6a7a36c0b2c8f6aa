types:
  customer:
    fields:
      email: { kind: text, required: true }
      active: { kind: boolean, required: true }
      credit: { kind: integer, required: true }
      spent: { kind: decimal, index: true, compute: 'orders.filter(o, o.status != "cancelled").map(o, o.total).sum()' }
      circleSize: { kind: integer, index: true, compute: circle.size() }
      clubCount: { kind: integer, index: true, compute: clubs.size() }
    relations:
      buddy: { kind: pair, to: customer }
      circle: { kind: group, to: customer }
    unique:
      email: [email.lower()]
    rules:
      withinCredit: spent <= credit

  club:
    fields:
      capacity: { kind: integer, required: true }
      parent: { kind: ref, to: club, reverse: branches, onDelete: clear, acyclic: true }
      booked: { kind: integer, index: true, compute: 'bookings.map(b, b.hours).sum()' }
      headcount: { kind: integer, index: true, compute: members.size() }
      dues: { kind: integer, index: true, compute: 'members.map(m, m._link.fee).sum()' }
      bookedWithBranches: { kind: integer, index: true, compute: 'booked + branches.map(b, b.booked).sum()' }
      turnover: { kind: decimal, index: true, compute: 'members.map(m, m.spent).sum()' }
    relations:
      members:
        kind: many
        to: customer
        reverse: clubs
        where: active
        max: 2
        fields:
          fee: { kind: integer, required: true }
      agenda: { kind: ordered, to: booking }
    rules:
      withinCapacity: booked <= capacity

  booking:
    fields:
      club: { kind: ref, to: club, required: true, reverse: bookings, onDelete: cascade }
      host: { kind: ref, to: customer }
      slot: { kind: integer }
      hours: { kind: integer, required: true }
    relations:
      needs: { kind: many, to: booking, acyclic: true }
    unique:
      slot: [club, slot]
    rules:
      hostIsMember: host == null || host in club.members
