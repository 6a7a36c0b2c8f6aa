import { NumberList } from './number-list.js';
import type { Stage } from './stage.js';

/** The refs between rows. Those of row `n` are from `starts[n]` up to `starts[n + 1]`. */
interface Graph {
  starts: NumberList;
  targets: NumberList;
  /** 1 or 0. */
  isRequired: NumberList;
}

export interface WriteOrder {
  /** Each row comes after those that it refers to, unless they form a cycle. */
  rows: Int32Array;
  /** The rows that close a cycle. They are written once more, after all the others. */
  repeats: number[];
}

async function graphOf(stage: Stage): Promise<Graph> {
  const graph: Graph = { starts: new NumberList(), targets: new NumberList(), isRequired: new NumberList() };
  graph.starts.push(0);
  for await (const batch of stage.scan()) {
    for (const { index, entry } of batch) {
      for (const mention of stage.bad.has(index) ? [] : stage.importer.mentionsOf(entry)) {
        const target = stage.targetOf(mention);
        if (target === undefined) continue;
        graph.targets.push(target);
        graph.isRequired.push(Number(mention.isRequired));
      }
      graph.starts.push(graph.targets.length);
    }
  }
  return graph;
}

/** Depth first, on a stack of its own, since a chain may be a million rows long. */
function targetsFirst(rows: Int32Array, { starts, targets }: Graph, follows: (edge: number) => boolean): Int32Array {
  const ordered = new Int32Array(rows.length);
  const nextEdge = new Int32Array(rows.length).fill(-1);
  const stack: number[] = [];
  const visit = (row: number): void => {
    if (nextEdge[row] !== -1) return;
    nextEdge[row] = starts.at(row);
    stack.push(row);
  };
  let count = 0;
  for (const root of rows) {
    visit(root);
    for (let row = stack.at(-1); row !== undefined; row = stack.at(-1)) {
      const edge = nextEdge[row] as number;
      nextEdge[row] = edge + 1;
      if (edge === starts.at(row + 1)) ordered[count++] = stack.pop() as number;
      else if (follows(edge)) visit(targets.at(edge));
    }
  }
  return ordered;
}

export async function writeOrderOf(stage: Stage): Promise<WriteOrder> {
  const { ranks } = stage;
  const ranked = new Int32Array(stage.count).map((_, index) => index);
  if (ranks.length > 0) ranked.sort((one, other) => ranks.at(one) - ranks.at(other) || one - other);
  if (!stage.hasInnerRefs) return { rows: ranked, repeats: [] };

  const graph = await graphOf(stage);
  // The second walk changes only cycles, so that each is broken at a ref that may be empty for a while.
  const rows = targetsFirst(
    targetsFirst(ranked, graph, () => true),
    graph,
    (edge) => graph.isRequired.at(edge) === 1,
  );
  const isWritten = new Uint8Array(rows.length);
  const repeats: number[] = [];
  for (const row of rows) {
    let edge = graph.starts.at(row);
    const end = graph.starts.at(row + 1);
    while (edge < end && isWritten[graph.targets.at(edge)]) edge++;
    if (edge < end) repeats.push(row);
    isWritten[row] = 1;
  }
  return { rows, repeats };
}
