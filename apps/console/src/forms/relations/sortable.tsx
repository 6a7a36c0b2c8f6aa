import { type Announcements, closestCenter, DndContext, PointerSensor, useSensor, useSensors } from '@dnd-kit/core';
import { arrayMove, SortableContext, useSortable, verticalListSortingStrategy } from '@dnd-kit/sortable';
import { ActionIcon, VisuallyHidden } from '@mantine/core';
import { GrabberIcon } from '@primer/octicons-react';
import { type ReactNode, useState } from 'react';

const nothing = (): undefined => undefined;
/** The list announces each move itself, by name. */
const SILENCE: Announcements = { onDragStart: nothing, onDragOver: nothing, onDragEnd: nothing, onDragCancel: nothing };
const STEPS: Partial<Record<string, number>> = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity };

interface RowProps {
  id: string;
  name: string;
  onStep: (step: number) => void;
  children: (handle: ReactNode) => ReactNode;
}

function Row({ id, name, onStep, children }: RowProps): ReactNode {
  const { setNodeRef, listeners, transform, transition, isDragging } = useSortable({ id });
  const style = { translate: `0 ${transform?.y ?? 0}px`, transition, zIndex: isDragging ? 1 : undefined };
  return (
    <div role="listitem" className="member-row" ref={setNodeRef} style={transform ? style : undefined}>
      {children(
        <ActionIcon
          {...listeners}
          variant="subtle"
          color="gray"
          className="drag-handle"
          aria-label={`Move ${name}`}
          title="Drag, or press the up and down arrows"
          onKeyDown={(event) => {
            const step = STEPS[event.key];
            if (step === undefined) return;
            event.preventDefault();
            onStep(step);
          }}
        >
          <GrabberIcon />
        </ActionIcon>,
      )}
    </div>
  );
}

interface Props<Item> {
  items: Item[];
  nameOf: (item: Item) => string;
  onChange: (items: Item[]) => void;
  render: (item: Item, handle: ReactNode) => ReactNode;
}

/** A list whose rows move by drag, or by the arrow keys on their handles. */
export function Sortable<Item extends { key: string }>({ items, nameOf, onChange, render }: Props<Item>): ReactNode {
  const [news, setNews] = useState('');
  const sensors = useSensors(useSensor(PointerSensor, { activationConstraint: { distance: 4 } }));
  const keys = items.map(({ key }) => key);

  function move(from: number, wanted: number): void {
    const [item, to] = [items[from], Math.min(Math.max(wanted, 0), items.length - 1)];
    if (!item || to === from) return;
    onChange(arrayMove(items, from, to));
    setNews(`${nameOf(item)} is now at place ${to + 1} of ${items.length}.`);
  }

  return (
    <DndContext
      sensors={sensors}
      collisionDetection={closestCenter}
      accessibility={{ announcements: SILENCE }}
      onDragEnd={({ active, over }) => {
        if (over) move(keys.indexOf(String(active.id)), keys.indexOf(String(over.id)));
      }}
    >
      <SortableContext items={keys} strategy={verticalListSortingStrategy}>
        <div role="list">
          {items.map((item, index) => (
            <Row key={item.key} id={item.key} name={nameOf(item)} onStep={(step) => move(index, index + step)}>
              {(handle) => render(item, handle)}
            </Row>
          ))}
        </div>
      </SortableContext>
      <VisuallyHidden role="status">{news}</VisuallyHidden>
    </DndContext>
  );
}
