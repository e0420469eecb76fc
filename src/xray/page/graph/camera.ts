/** Panning and zooming, by pointer, wheel, two fingers or keys. */
import { type Signal, signal } from "@preact/signals";
import type { Point, Size } from "../../worker/layout-worker.js";

interface Transform extends Point {
  readonly scale: number;
}

const SCALES = { least: 0.03, most: 4 };
/** A pointer that moves less than this is clicking. */
const DRAG_PIXELS = 4;
const WHEEL_SPEED = 0.002;
const KEY_PIXELS = 60;
export const ZOOM_STEP = 1.3;

export class Camera {
  readonly transform: Signal<Transform> = signal({ x: 0, y: 0, scale: 1 });
  /** Whether the click that ends this gesture is to be ignored. */
  hasDragged = false;
  private readonly pointers = new Map<number, Point>();

  constructor(private readonly frame: () => DOMRect) {}

  /** The scale at which all of a drawing is in sight. */
  scaleFor({ width, height }: Size): number {
    const frame = this.frame();
    return Math.max(SCALES.least, Math.min(1, frame.width / width, frame.height / height));
  }

  fit(size: Size): void {
    this.lookWithin(size, { x: 0, y: 0 }, this.scaleFor(size));
  }

  /** Puts a point as near to the middle as it can be with no empty room beside the drawing. */
  lookWithin(size: Size, point: Point, scale = this.transform.value.scale): void {
    const { width, height } = this.frame();
    const shift = (place: number, length: number, room: number): number => {
      const spare = room - length * scale;
      return spare > 0 ? spare / 2 : Math.max(spare, Math.min(0, room / 2 - place * scale));
    };
    this.transform.value = {
      x: shift(point.x, size.width, width),
      y: shift(point.y, size.height, height),
      scale,
    };
  }

  sees(point: Point): boolean {
    const { x, y, scale } = this.transform.value;
    const { width, height } = this.frame();
    const isWithin = (place: number, length: number): boolean => place > length * 0.1 && place < length * 0.9;
    return isWithin(point.x * scale + x, width) && isWithin(point.y * scale + y, height);
  }

  /** `around` is in the window's coordinates. */
  zoom(factor: number, around?: Point): void {
    const frame = this.frame();
    const [left, top] = around
      ? [around.x - frame.x, around.y - frame.y]
      : [frame.width / 2, frame.height / 2];
    const { x, y, scale: old } = this.transform.value;
    const scale = Math.max(SCALES.least, Math.min(SCALES.most, old * factor));
    this.transform.value = {
      x: left + ((x - left) * scale) / old,
      y: top + ((y - top) * scale) / old,
      scale,
    };
  }

  private pan(right: number, down: number): void {
    const { x, y, scale } = this.transform.value;
    this.transform.value = { x: x + right, y: y + down, scale };
  }

  readonly onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    this.zoom(Math.exp(-event.deltaY * WHEEL_SPEED), event);
  };

  readonly onPointerDown = ({ pointerId, x, y }: PointerEvent): void => {
    this.pointers.set(pointerId, { x, y });
    this.hasDragged = false;
  };

  readonly onPointerMove = ({ pointerId, x, y, buttons, currentTarget }: PointerEvent): void => {
    const last = this.pointers.get(pointerId);
    if (last === undefined || buttons === 0) return;
    this.hasDragged ||= distance(last, { x, y }) > DRAG_PIXELS;
    if (!this.hasDragged) return;
    (currentTarget as Element).setPointerCapture(pointerId);
    const other = [...this.pointers].find(([id]) => id !== pointerId)?.[1];
    if (other === undefined) this.pan(x - last.x, y - last.y);
    else this.zoom(distance(other, { x, y }) / distance(other, last), other);
    this.pointers.set(pointerId, { x, y });
  };

  readonly onPointerUp = ({ pointerId }: PointerEvent): void => {
    this.pointers.delete(pointerId);
  };

  readonly onKeyDown = (event: KeyboardEvent): void => {
    const is = (...keys: string[]): number => Number(keys.includes(event.key));
    const [right, down] = [is("ArrowLeft") - is("ArrowRight"), is("ArrowUp") - is("ArrowDown")];
    const steps = is("+", "=") - is("-");
    if (event.altKey || event.ctrlKey || event.metaKey || (right === 0 && down === 0 && steps === 0)) return;
    event.preventDefault();
    this.pan(right * KEY_PIXELS, down * KEY_PIXELS);
    this.zoom(ZOOM_STEP ** steps);
  };
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
