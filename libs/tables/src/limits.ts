const MIB = 1024 * 1024;

export const TABLE_LIMITS = {
  /** In characters. */
  cellLength: MIB,
  /** In characters. */
  rowLength: 4 * MIB,
  columns: 1000,
  /** The header is looked for in this many rows that are not empty. */
  titleRows: 50,
  xlsxUnpackedBytes: 1024 * MIB,
  xlsxSharedStrings: 4_000_000,
  xlsxSharedStringBytes: 128 * MIB,
  /** Excel's own limits, which an export keeps to. The header is one of the rows. */
  xlsxRows: 1_048_576,
  xlsxCellLength: 32_767,
} as const;
