# A craft school, which the console offers to an empty tenant.
types:
  studio:
    description: A place where courses are held.
    fields:
      name: { kind: text, required: true }
      city: { kind: text, required: true }
      opened: { kind: date }
      manager:
        kind: ref
        to: teacher
        reverse: manages
        where: studio == _owner
        onDelete: clear
        description: One of the studio's own teachers.
    sort: name

  teacher:
    description: Teaches at one studio.
    fields:
      name: { kind: text, required: true }
      studio: { kind: ref, to: studio, reverse: teachers }
      crafts: { kind: choice, options: [pottery, printing, textiles, woodwork], multiple: true }
      bio: { kind: text }
    sort: name

  course:
    description: Is reviewed before it is published.
    publishing: true
    fields:
      title: { kind: text, required: true, maxLength: 80, index: true }
      craft: { kind: choice, options: [pottery, printing, textiles, woodwork], required: true }
      technique:
        kind: choice
        by: craft
        options:
          pottery: [throwing, hand building, glazing]
          printing: [linocut, screen printing, letterpress]
          textiles: [weaving, dyeing, mending]
          woodwork: [carving, joinery]
      studio: { kind: ref, to: studio, reverse: courses, required: true }
      teacher:
        kind: ref
        to: teacher
        reverse: courses
        where: studio == _owner.studio
        description: One who teaches at this studio.
      starts: { kind: date }
      price: { kind: decimal, min: 0, scale: 2 }
      places: { kind: integer, min: 1, default: 8 }
      booked: { kind: integer, compute: 'bookings.map(b, b.seats).sum()', index: true }
      minutes: { kind: integer, compute: 'modules.map(m, m.minutes).sum()' }
      summary: { kind: text }
    relations:
      kit:
        kind: ordered
        to: product
        reverse: usedIn
        description: What each student needs, in the order of use.
        fields:
          quantity: { kind: integer, min: 1, default: 1 }
          note: { kind: text, maxLength: 120 }
    rules:
      notOverbooked: booked <= places
    sort: title

  module:
    description: A part of a course, and deleted with it.
    fields:
      title: { kind: text, required: true }
      course: { kind: ref, to: course, reverse: modules, required: true, onDelete: cascade }
      number: { kind: sequence, per: course }
      minutes: { kind: integer, compute: 'lessons.map(l, l.minutes).sum()', index: true }

  lesson:
    description: A part of a module, and deleted with it.
    fields:
      title: { kind: text, required: true }
      module: { kind: ref, to: module, reverse: lessons, required: true, onDelete: cascade }
      minutes: { kind: integer, required: true, min: 5, default: 60 }
    rules:
      atMostFourHours: minutes <= 240

  student:
    description: Books courses and orders materials.
    fields:
      name: { kind: text, required: true, index: true }
      email: { kind: text, required: true }
      interest: { kind: choice, options: [pottery, printing, textiles, woodwork] }
      joined: { kind: date }
      newsletter: { kind: boolean, default: false }
      spent:
        kind: decimal
        scale: 2
        compute: orders.filter(o, o.status != 'cancelled').map(o, o.total).sum()
        index: true
    relations:
      suggestions:
        kind: match
        to: course
        where: craft == _owner.interest && booked < places
        description: Courses in the student's craft that still have places.
    unique:
      email: [email.lower()]
    sort: name

  booking:
    description: A student's seats on a course.
    fields:
      student: { kind: ref, to: student, reverse: bookings, required: true, onDelete: cascade }
      course: { kind: ref, to: course, reverse: bookings, required: true, onDelete: cascade }
      seats: { kind: integer, required: true, min: 1, default: 1 }
      paid: { kind: boolean, default: false }
    unique:
      oncePerCourse: [student, course]
    label: student.name + ', ' + course.title

  product:
    description: A tool or a material in the shop.
    fields:
      name: { kind: text, required: true }
      price: { kind: decimal, required: true, min: 0, scale: 2 }
      stock: { kind: integer, min: 0, default: 0 }
      details: { kind: json }
    sort: name

  task:
    description: Something to do about a course, a studio or a product.
    fields:
      title: { kind: text, required: true }
      about: { kind: ref, to: [course, studio, product], reverse: tasks, onDelete: cascade }
      assignee: { kind: ref, to: teacher, reverse: assigned, onDelete: clear }
      due: { kind: datetime }
      done: { kind: boolean, default: false }

  order:
    fields:
      delivery: { kind: choice, options: [pickup, post], default: pickup }
