# For the eleven CSV files of the Northwind sample database. docs/files.md has the commands that import them.
# Each alias is a header of those files. Orders are built in, and their bare ids resolve to `customer` and `product`.
strict: true
types:
  region:
    fields:
      name: { kind: text, required: true, aliases: [regionDescription] }

  territory:
    fields:
      name: { kind: text, required: true, aliases: [territoryDescription] }
      region: { kind: ref, to: region, required: true, reverse: territories, aliases: [regionID] }

  category:
    fields:
      name: { kind: text, required: true, aliases: [categoryName] }
      description: { kind: text }

  company:
    abstract: true
    label: name
    fields:
      name: { kind: text, required: true, aliases: [companyName] }
      contactName: { kind: text }
      contactTitle: { kind: text }
      address: { kind: text }
      city: { kind: text }
      region: { kind: text }
      postalCode: { kind: text }
      country: { kind: text }
      phone: { kind: text }
      fax: { kind: text }

  customer:
    extends: company

  shipper:
    extends: company

  supplier:
    extends: company
    fields:
      homePage: { kind: text }

  product:
    label: name
    fields:
      name: { kind: text, required: true, aliases: [productName] }
      supplier: { kind: ref, to: supplier, reverse: products, aliases: [supplierID] }
      category: { kind: ref, to: category, reverse: products, aliases: [categoryID] }
      quantityPerUnit: { kind: text }
      unitPrice: { kind: decimal, scale: 2, min: 0 }
      unitsInStock: { kind: integer, min: 0 }
      unitsOnOrder: { kind: integer, min: 0 }
      reorderLevel: { kind: integer, min: 0 }
      discontinued: { kind: boolean, required: true }

  employee:
    label: lastName
    fields:
      lastName: { kind: text, required: true }
      firstName: { kind: text, required: true }
      title: { kind: text }
      titleOfCourtesy: { kind: text }
      birthDate: { kind: date, personal: true }
      hireDate: { kind: date }
      address: { kind: text, personal: true }
      city: { kind: text }
      region: { kind: text }
      postalCode: { kind: text }
      country: { kind: text }
      homePhone: { kind: text, personal: true }
      extension: { kind: text }
      notes: { kind: text }
      reportsTo: { kind: ref, to: employee, reverse: reports, acyclic: true }
    relations:
      territories: { kind: many, to: territory, reverse: employees }

  order:
    fields:
      employee: { kind: ref, to: employee, reverse: sales, aliases: [employeeID] }
      requiredDate: { kind: date }
      shipVia: { kind: ref, to: shipper, reverse: shipments }
      freight: { kind: decimal, scale: 2, min: 0 }
      shipName: { kind: text }
      shipAddress: { kind: text }
      shipCity: { kind: text }
      shipRegion: { kind: text }
      shipPostalCode: { kind: text }
      shipCountry: { kind: text }
