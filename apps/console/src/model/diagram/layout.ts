import { graphlib, layout } from '@dagrejs/dagre';
import type { Catalog, TypeInfo } from '../../shared/catalog.js';
import { type Connection, connectionsOf, ownPartsOf } from '../connections.js';

export const HEADING_HEIGHT = 28;
export const ROW_HEIGHT = 17;
const MAX_ROWS = 7;
const MAX_NAME = 28;
/** Of the diagram's monospaced font, so that nothing needs measuring. */
const CHARACTER_WIDTH = 7.3;

interface Point {
  x: number;
  y: number;
}

interface Size {
  width: number;
  height: number;
}

/** Its point is its centre. */
export interface Box extends Point, Size {
  type: TypeInfo;
  title: string;
  rows: [name: string, kind: string][];
}

/** All the connections between two types, which would tangle as arrows of their own. Its point is its label's centre. */
export interface Arrow extends Point, Size, Pick<Connection, 'from' | 'to' | 'kind'> {
  isMutual: boolean;
  labels: string[];
  points: Point[];
}

export interface Layout extends Size {
  boxes: Box[];
  arrows: Arrow[];
}

const cut = (name: string): string => (name.length > MAX_NAME ? `${name.slice(0, MAX_NAME - 1)}…` : name);

function boxOf(catalog: Catalog, type: TypeInfo): Box {
  const { fields, relations } = ownPartsOf(catalog, type);
  const all = [
    ...fields.map(({ name, kind, compute }): [string, string] => [
      cut(name),
      compute === undefined ? kind : `= ${kind}`,
    ]),
    // No arrow shows these.
    ...relations.filter(({ to }) => to === null).map(({ field }): [string, string] => [cut(field), 'any ref']),
  ];
  const rows: Box['rows'] =
    all.length > MAX_ROWS ? [...all.slice(0, MAX_ROWS - 1), ['', `${all.length - MAX_ROWS + 1} more`]] : all;
  const title = cut(type.name);
  const characters = Math.max(10, title.length * 1.1, ...rows.map(([name, kind]) => name.length + kind.length + 2));
  const height = HEADING_HEIGHT + (rows.length > 0 ? rows.length * ROW_HEIGHT + 8 : 0);
  return { type, title, rows, x: 0, y: 0, width: characters * CHARACTER_WIDTH + 20, height };
}

function arrowOf(connections: Connection[]): Arrow[] {
  const [first] = connections;
  if (!first) return [];
  const isMutual = connections.some(({ from }) => from !== first.from);
  const labels = connections.map(({ from, name, kind }) => {
    const label = isMutual ? `${cut(from)}.${cut(name)}` : cut(name);
    return kind === 'ref' || kind === 'extends' ? label : `${label} (${kind})`;
  });
  const width = Math.max(...labels.map(({ length }) => length)) * CHARACTER_WIDTH + 4;
  return [{ ...first, isMutual, labels, points: [], x: 0, y: 0, width, height: labels.length * ROW_HEIGHT }];
}

/** Puts what is pointed at above what points at it. */
export function layOut(catalog: Catalog, types: TypeInfo[]): Layout {
  const boxes = types.map((type) => boxOf(catalog, type));
  const connections = types
    .flatMap((type) => connectionsOf(catalog, type))
    .filter(({ to }) => types.some(({ name }) => name === to));
  const arrows = [...Map.groupBy(connections, ({ from, to }) => [from, to].sort().join()).values()].flatMap(arrowOf);

  // Dagre writes its results into the objects that it is given. It keeps nodes in plain objects, hence the prefix.
  const size = { rankdir: 'BT', nodesep: 28, edgesep: 14, ranksep: 64, marginx: 16, marginy: 16, width: 0, height: 0 };
  const graph = new graphlib.Graph().setGraph(size);
  for (const box of boxes) graph.setNode(`type ${box.type.name}`, box);
  for (const arrow of arrows)
    graph.setEdge(`type ${arrow.from}`, `type ${arrow.to}`, Object.assign(arrow, { labelpos: 'c' }));
  layout(graph);
  for (const arrow of arrows) (arrow.from === arrow.to ? loop : route)(arrow, boxes);
  return {
    boxes,
    arrows,
    width: Math.max(size.width, ...arrows.map(({ x, width }) => x + width / 2 + 16)),
    height: size.height,
  };
}

/** Dagre's lines turn in the middle of a row, and so pass behind its boxes. These turn only between rows. */
function route(arrow: Arrow, boxes: Box[]): void {
  const [from, to] = [arrow.from, arrow.to].map((name) => boxes.find(({ type }) => type.name === name));
  if (!from || !to) return;
  const direction = Math.sign(to.y - from.y);
  const halfRowAt = (y: number): number =>
    Math.max(0, ...boxes.filter((box) => box.y === y).map(({ height }) => height / 2 + 12));
  const leaving = (box: Box, towards: Point, sign: number): Point[] => {
    const x = box.x + (box.width / 2 - 6) * Math.tanh((towards.x - box.x) / box.width);
    return [box.height / 2, halfRowAt(box.y)].map((offset) => ({ x, y: box.y + sign * offset }));
  };
  const between = arrow.points.slice(1, -1).flatMap(({ x, y }) => {
    const reach = direction * halfRowAt(y);
    return (reach === 0 ? [0] : [-reach, 0, reach]).map((offset) => ({ x, y: y + offset }));
  });
  arrow.points = [
    ...leaving(from, between[0] ?? to, direction),
    ...between,
    ...leaving(to, between.at(-1) ?? from, -direction).reverse(),
  ];
}

/** Dagre leaves room beside a type for an arrow to itself. This leads it out to its label and back. */
function loop(arrow: Arrow, boxes: Box[]): void {
  const box = boxes.find(({ type }) => type.name === arrow.from);
  if (!box) return;
  const [side, reach] = [box.x + box.width / 2, Math.min(box.height / 2 - 2, arrow.height / 2 + 12)];
  arrow.x = Math.max(arrow.x, side + arrow.width / 2 + 8);
  arrow.y = box.y;
  arrow.points = [side, arrow.x, arrow.x, side].map((x, index) => ({ x, y: box.y + (index < 2 ? reach : -reach) }));
}

/** A line through the points, with its corners rounded. */
export function pathThrough(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const [before, after] = [points[index - 1], points[index + 1]];
      if (!before || !after) return `${before ? 'L' : 'M'}${x},${y}`;
      return `L${(before.x + x) / 2},${(before.y + y) / 2} Q${x},${y} ${(after.x + x) / 2},${(after.y + y) / 2}`;
    })
    .join(' ');
}
