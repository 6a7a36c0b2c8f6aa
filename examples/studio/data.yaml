# Made-up data for model.yaml. Each entry is a command, or `type/id` with the fields of a new record.
- studio/harbour: { name: Harbour Works, city: Rotterdam, opened: '2019-04-06' }
- studio/mill: { name: The Old Mill, city: Ghent, opened: '2022-09-17' }
- teacher/ines: { name: Inês Carvalho, studio: harbour, crafts: [pottery] }
- teacher/tomas: { name: Tomas Berg, studio: harbour, crafts: [woodwork, printing] }
- teacher/amara: { name: Amara Okafor, studio: mill, crafts: [textiles] }
- teacher/kenji: { name: Kenji Mori, studio: mill, crafts: [printing, pottery] }
- UpdateRecord: { ref: studio/harbour, fields: { manager: ines } }
- UpdateRecord: { ref: studio/mill, fields: { manager: amara } }

- product/clay: { name: Stoneware clay, price: '14.50', stock: 60, details: { kilograms: 10, cone: 6 } }
- product/tools: { name: Trimming tools, price: '18.00', stock: 14 }
- product/glaze: { name: Celadon glaze, price: '11.25', stock: 22 }
- product/apron: { name: Canvas apron, price: '24.00', stock: 30 }
- product/lino: { name: Lino block, price: '3.80', stock: 120 }
- product/ink: { name: Relief ink, price: '9.40', stock: 3 }
- product/knife: { name: Carving knife, price: '32.00', stock: 9 }
- product/tea: { name: Workshop tea, price: '4.50', stock: 40 }
- product/yarn: { name: Wool yarn, price: '7.60', stock: 85 }

- course/wheel:
    {
      title: First steps on the wheel,
      craft: pottery,
      technique: throwing,
      studio: harbour,
      teacher: ines,
      starts: '2027-02-06',
      price: '165.00',
      places: 6,
    }
- course/glazes:
    {
      title: Glazes from scratch,
      craft: pottery,
      technique: glazing,
      studio: harbour,
      teacher: ines,
      starts: '2027-03-13',
      price: '140.00',
      places: 8,
    }
- course/spoons:
    {
      title: Carve a spoon,
      craft: woodwork,
      technique: carving,
      studio: harbour,
      teacher: tomas,
      starts: '2027-02-20',
      price: '75.00',
      places: 4,
    }
- course/linocut:
    {
      title: Linocut in two colours,
      craft: printing,
      technique: linocut,
      studio: mill,
      teacher: kenji,
      starts: '2027-01-30',
      price: '95.00',
      places: 10,
    }
- course/posters:
    {
      title: Letterpress posters,
      craft: printing,
      technique: letterpress,
      studio: harbour,
      teacher: tomas,
      starts: '2027-04-10',
      price: '120.00',
      places: 6,
    }
- course/weaving:
    {
      title: Weave a scarf,
      craft: textiles,
      technique: weaving,
      studio: mill,
      teacher: amara,
      starts: '2027-03-06',
      price: '150.00',
      places: 6,
    }
- course/mending:
    {
      title: Visible mending,
      craft: textiles,
      technique: mending,
      studio: mill,
      teacher: amara,
      starts: '2027-01-23',
      price: '45.00',
      places: 12,
    }
- course/teapots:
    {
      title: Slab-built teapots,
      craft: pottery,
      technique: hand building,
      studio: mill,
      teacher: kenji,
      starts: '2027-05-08',
      price: '130.00',
      places: 8,
    }
- module/centring: { title: Centring, course: wheel }
- lesson/wedging: { title: Wedging the clay, module: centring, minutes: 45 }
- lesson/cone: { title: Coning up and down, module: centring, minutes: 90 }
- module/forms: { title: First forms, course: wheel }
- lesson/cylinder: { title: A cylinder, module: forms, minutes: 120 }
- lesson/bowl: { title: A bowl, module: forms, minutes: 120 }
- lesson/foot: { title: Trimming a foot, module: forms, minutes: 60 }
- module/green-wood: { title: Green wood, course: spoons }
- lesson/grips: { title: Safe knife grips, module: green-wood, minutes: 45 }
- lesson/hollow: { title: Hollowing the bowl, module: green-wood, minutes: 150 }
- module/blocks: { title: Two blocks, course: linocut }
- lesson/cutting: { title: Cutting, module: blocks, minutes: 120 }
- lesson/register: { title: Printing in register, module: blocks, minutes: 90 }
- module/loom: { title: At the loom, course: weaving }
- lesson/warp: { title: Winding a warp, module: loom, minutes: 180 }
- lesson/twill: { title: Plain weave and twill, module: loom, minutes: 210 }
- Link: { from: course/wheel, relation: kit, to: product/apron, fields: { quantity: 1 } }
- Link: { from: course/wheel, relation: kit, to: product/clay, fields: { quantity: 2, note: One bag for each module } }
- Link: { from: course/wheel, relation: kit, to: product/tools, fields: { quantity: 1 } }
- Link: { from: course/wheel, relation: kit, to: product/glaze, fields: { quantity: 1, note: Shared between two } }
- Link: { from: course/linocut, relation: kit, to: product/lino, fields: { quantity: 4 } }
- Link: { from: course/linocut, relation: kit, to: product/ink, fields: { quantity: 2, note: Any two colours } }
- Link: { from: course/spoons, relation: kit, to: product/knife, fields: { quantity: 1 } }
- Link: { from: course/weaving, relation: kit, to: product/yarn, fields: { quantity: 5 } }

- student/maya:
    { name: Maya Lindqvist, email: maya@example.com, interest: pottery, joined: '2026-01-08', newsletter: true }
- student/omar: { name: Omar Haddad, email: omar@example.com, interest: woodwork, joined: '2026-02-10' }
- student/zoe: { name: Zoë Janssen, email: zoe@example.com, interest: printing, joined: '2026-03-04', newsletter: true }
- student/luca:
    { name: Luca Ferraro, email: luca@example.com, interest: pottery, joined: '2026-04-24', newsletter: true }
- student/priya: { name: Priya Nair, email: priya@example.com, interest: textiles, joined: '2026-05-13' }
- student/jonas:
    { name: Jonas Weber, email: jonas@example.com, interest: woodwork, joined: '2026-06-16', newsletter: true }
- student/chloe:
    { name: Chloé Martin, email: chloe@example.com, interest: textiles, joined: '2026-07-05', newsletter: true }
- student/sam: { name: Sam Adeyemi, email: sam@example.com, interest: printing, joined: '2026-08-03' }
- student/hana: { name: Hana Novak, email: hana@example.com, interest: pottery, joined: '2026-09-03', newsletter: true }
- student/felix:
    { name: Felix Dubois, email: felix@example.com, interest: printing, joined: '2026-10-01', newsletter: true }
- booking/maya-wheel: { student: maya, course: wheel, seats: 2, paid: true }
- booking/luca-wheel: { student: luca, course: wheel, seats: 1, paid: true }
- booking/hana-wheel: { student: hana, course: wheel, seats: 2, paid: false }
- booking/maya-glazes: { student: maya, course: glazes, seats: 1, paid: true }
- booking/omar-spoons: { student: omar, course: spoons, seats: 2, paid: true }
- booking/jonas-spoons: { student: jonas, course: spoons, seats: 2, paid: true }
- booking/zoe-linocut: { student: zoe, course: linocut, seats: 1, paid: false }
- booking/sam-linocut: { student: sam, course: linocut, seats: 2, paid: true }
- booking/felix-posters: { student: felix, course: posters, seats: 1, paid: true }
- booking/priya-weaving: { student: priya, course: weaving, seats: 1, paid: true }
- booking/chloe-weaving: { student: chloe, course: weaving, seats: 2, paid: false }
- booking/chloe-mending: { student: chloe, course: mending, seats: 3, paid: true }

- task/kiln: { title: Have the kiln serviced, about: studio/harbour, assignee: ines, due: '2027-01-15T09:00:00Z' }
- task/ink: { title: Order more ink, about: product/ink, assignee: kenji, due: '2027-01-08T12:00:00Z' }
- task/photos: { title: Take new photographs, about: course/weaving, assignee: amara, done: true }

- PlaceOrder:
    {
      id: '1001',
      customer: student/maya,
      currency: EUR,
      orderDate: '2026-05-04',
      lines:
        [
          { item: product/clay, quantity: 2, unitPrice: '14.50' },
          { item: product/tools, quantity: 1, unitPrice: '18.00' },
          { item: product/apron, quantity: 1, unitPrice: '24.00', discount: '0.25' },
        ],
    }
- PlaceOrder:
    {
      id: '1002',
      customer: student/luca,
      currency: EUR,
      orderDate: '2026-05-04',
      lines:
        [
          { item: product/clay, quantity: 1, unitPrice: '14.50' },
          { item: product/glaze, quantity: 2, unitPrice: '11.25' },
        ],
    }
- PlaceOrder:
    {
      id: '1003',
      customer: student/zoe,
      currency: EUR,
      orderDate: '2026-05-11',
      lines:
        [{ item: product/lino, quantity: 6, unitPrice: '3.80' }, { item: product/ink, quantity: 2, unitPrice: '9.40' }],
    }
- PlaceOrder:
    {
      id: '1004',
      customer: student/omar,
      currency: EUR,
      orderDate: '2026-05-12',
      lines: [{ item: product/knife, quantity: 1, unitPrice: '32.00' }],
    }
- PairOrders: { order: order/1001, with: order/1002, note: Collected together }
- ShipOrder: { order: order/1003, shippedDate: '2026-05-13' }
- CancelOrder: { order: order/1004, reason: Borrowed one instead }
- RecordPayable: { id: ines-may, recipient: teacher/ines, amount: '480.00', currency: EUR, source: course/wheel }
- CreatePayment: { id: may, payables: [payable/ines-may] }

- PostComment:
    { id: beginner, target: course/wheel, author: student/hana, text: Is this right for a complete beginner? }
- PostComment:
    {
      id: welcome,
      target: course/wheel,
      author: teacher/ines,
      parent: comment/beginner,
      text: It is. Just keep your nails short.,
    }
- PostComment:
    { id: again, target: course/spoons, author: student/omar, text: My second time. The first spoon is in daily use. }
- CastVote: { target: comment/welcome, voter: student/hana, value: 1 }
- CastVote: { target: course/wheel, voter: student/maya, value: 1 }
- Rate: { target: course/wheel, voter: student/maya, stars: 5 }
- CastVote: { target: course/wheel, voter: student/luca, value: 1 }
- Rate: { target: course/wheel, voter: student/luca, stars: 4 }
- Like: { target: course/wheel, voter: student/hana }
- Follow: { follower: student/maya, target: teacher/ines }

- UpdateRecord:
    {
      ref: course/wheel,
      fields: { price: '180.00', summary: Two Saturdays at the wheel. You take home three fired pots. },
    }
- Publish: { ref: course/wheel }
- Publish: { ref: course/spoons }
- Publish: { ref: course/linocut }
- Publish: { ref: course/weaving }
- Publish: { ref: course/mending }
- RequestApproval: { ref: course/glazes, approvers: [teacher/tomas, teacher/amara] }
- RequestApproval: { ref: course/teapots, approvers: [teacher/amara] }
