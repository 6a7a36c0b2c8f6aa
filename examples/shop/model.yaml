# Orders are built in. Their `customer`, and their lines' `item`, refer to these types.
strict: true
types:
  category:
    fields:
      name: { kind: text, required: true }
      parent: { kind: ref, to: category, reverse: children, acyclic: true }

  product:
    fields:
      name: { kind: text, required: true }
      price: { kind: decimal, required: true, min: 0, scale: 2 }
      category: { kind: ref, to: category, reverse: products }
    relations:
      goesWith: { kind: many, to: product, symmetric: true }
    sort: name

  customer:
    fields:
      name: { kind: text, required: true }
      email: { kind: text, required: true }
      creditLimit: { kind: decimal, default: 100, scale: 2 }
      onOrder:
        kind: decimal
        compute: orders.filter(o, o.status == 'placed').map(o, o.total).sum()
        index: true
    unique:
      email: [email.lower()]
    rules:
      withinCredit: onOrder <= creditLimit

  order:
    fields:
      delivery: { kind: choice, options: [post, pickup], default: post }
    rules:
      inEuros: currency == 'EUR'
