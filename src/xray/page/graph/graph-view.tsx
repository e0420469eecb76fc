/** A graph that follows the selection. Of one that is too large, it shows the selection's neighbourhood. */
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { COMMANDS } from "../commands/table.js";
import { fontFamily } from "../state/appearance.js";
import { isSameSubject, type Pickable, select, selection } from "../state/selection.js";
import { download } from "../widgets/download.js";
import { IconButton } from "../widgets/icon.js";
import { Pending, Placeholder, useRequest } from "../widgets/request.js";
import { Camera, ZOOM_STEP } from "./camera.js";
import { type Drawing, draw, Picture, pointOf } from "./drawing.js";
import { svgText } from "./export.js";
import { type Graph, neighbourhood, type Part } from "./model.js";

interface Props {
  /** The pane, as the origin of selections. */
  readonly name: string;
  readonly graph: Graph;
  readonly entry: bigint;
  readonly fileName: string;
  /** Further controls. */
  readonly children?: ComponentChildren;
}

/** A graph that fits only at a smaller scale is shown around the selection. */
const READABLE_SCALE = 0.8;

/** The selected node, or else the one nearest to the selected instruction. */
function nodeFor({ nodes }: Graph, { subject, addresses }: Pickable, entry: bigint): number {
  const wanted = addresses[0] ?? entry;
  const chosen = nodes.findIndex(
    (node) => isSameSubject(node.subject, subject) && node.addresses.includes(wanted),
  );
  if (chosen >= 0) return chosen;
  let best = { node: 0, distance: 1n << 64n };
  for (const [node, { shape, addresses: own }] of nodes.entries()) {
    for (const address of shape === "value" ? [] : own) {
      const distance = address < wanted ? wanted - address : address - wanted;
      if (distance < best.distance) best = { node, distance };
    }
  }
  return best.node;
}

export function GraphView(props: Props): JSX.Element {
  return props.graph.nodes.length === 0 ? (
    <Placeholder>There is nothing to draw.</Placeholder>
  ) : (
    <Canvas {...props} />
  );
}

function Canvas({ name, graph, entry, fileName, children }: Props): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const camera = useMemo(() => new Camera(() => frame.current?.getBoundingClientRect() ?? new DOMRect()), []);
  const selected = selection.value;
  const target = useMemo(() => nodeFor(graph, selected, entry), [graph, selected]);
  const [limit, setLimit] = useState(graph.limit);
  const [centre, setCentre] = useState({ graph, node: target });
  const node = centre.graph === graph ? centre.node : target;
  const part = useMemo((): Part => neighbourhood(graph, node, limit), [graph, node, limit]);
  useLayoutEffect(() => {
    if (centre.graph !== graph || !part.members.includes(target)) setCentre({ graph, node: target });
  }, [graph, target]);

  const request = useRequest(() => draw(graph, part, fontFamily.value), [part, fontFamily.value]);
  const drawing = request.value;
  useAiming(camera, request.isCurrent ? drawing : undefined, target, name);

  const onPick = (pick: Pickable): void => {
    if (!camera.hasDragged && request.isCurrent) select(pick, name);
  };
  const onOpen = (index: number): unknown =>
    part.rim.has(index) ? setCentre({ graph, node: index }) : COMMANDS.follow.run();
  const save = (): void => {
    const picture = frame.current?.querySelector(".picture");
    if (picture && drawing) download(fileName, svgText(picture, drawing.layout), "image/svg+xml");
  };
  const [shown, total] = [part.members.length, graph.nodes.length];
  return (
    <>
      <div class="bar">
        {children}
        <output title={shown < total ? "Double-click a dashed node to look around it." : undefined}>
          {shown < total ? `${shown} of ${total.toLocaleString("en")}` : total} {graph.unit}
        </output>
        {shown < total && (
          <button type="button" onClick={() => setLimit(limit * 2)}>
            More
          </button>
        )}
        <span class="spring" />
        <IconButton icon="minus" label="Zoom out" onClick={() => camera.zoom(1 / ZOOM_STEP)} />
        <IconButton icon="plus" label="Zoom in" onClick={() => camera.zoom(ZOOM_STEP)} />
        <IconButton icon="fit" label="Fit" onClick={() => drawing && camera.fit(drawing.layout)} />
        <IconButton icon="download" label="Export as SVG" disabled={drawing === undefined} onClick={save} />
      </div>
      {drawing === undefined && <Pending request={request} label="Laying out" />}
      <div
        ref={frame}
        class={drawing === undefined ? "graph empty" : "graph"}
        role="application"
        aria-label="Graph"
        aria-busy={!request.isCurrent}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: keys pan and zoom it
        tabIndex={0}
        data-focus
        onWheel={camera.onWheel}
        onPointerDown={camera.onPointerDown}
        onPointerMove={camera.onPointerMove}
        onPointerUp={camera.onPointerUp}
        onPointerCancel={camera.onPointerUp}
        onKeyDown={camera.onKeyDown}
      >
        <Lens camera={camera}>
          {drawing && <Picture drawing={drawing} onPick={onPick} onOpen={onOpen} />}
        </Lens>
      </div>
    </>
  );
}

/** A component of its own, so that panning draws nothing else again. */
function Lens({ camera, children }: { camera: Camera; children: ComponentChildren }): JSX.Element {
  const { x, y, scale } = camera.transform.value;
  return (
    <svg aria-hidden="true">
      <g transform={`translate(${x} ${y}) scale(${scale})`}>{children}</g>
    </svg>
  );
}

/** Points the camera at each new drawing, and at a selection from another pane that is out of sight. */
function useAiming(camera: Camera, drawing: Drawing | undefined, target: number, name: string): void {
  const selected = selection.value;
  const last = useRef<Drawing>(null);
  useLayoutEffect(() => {
    const member = drawing?.part.members.indexOf(target) ?? -1;
    if (drawing === undefined || member < 0) return;
    const point = pointOf(drawing, member, selected.addresses[0]);
    const isNew = last.current?.part.members.join() !== drawing.part.members.join();
    const isMoved = last.current !== drawing || selected.origin !== name;
    last.current = drawing;
    if (isNew && camera.scaleFor(drawing.layout) >= READABLE_SCALE) camera.fit(drawing.layout);
    else if (isNew) camera.lookWithin(drawing.layout, point, READABLE_SCALE);
    else if (isMoved && !camera.sees(point)) camera.lookWithin(drawing.layout, point);
  }, [drawing, selected]);
}
