// The tools that add things.

import { classes, svg } from "../dom.js";
import { crossesItself, direction, distance, dot, minus, pathOf, plus, square, times } from "../geometry.js";
import { say } from "../messages.js";
import { drawLabels, handle, lengthLabels, line, rightAngles, tag } from "../plan/marks.js";
import { lengthText, onScreen, pixels, toScreen } from "../plan/viewport.js";
import { edit } from "../server.js";
import { update } from "../store.js";
import { askLength } from "./length-box.js";
import { drawSnap, guidesThrough, snapped, wallDirection } from "./snap.js";
import { Tool } from "./tool.js";

const SAME_CORNER_PX = 8;
const CLOSING_PX = 2;
const SMALLEST_DRAG_PX = 10;

function add(what) {
  update({ tool: "select", tab: "site" });
  edit(what);
}

/** Corner by corner, or by dragging a rectangle. A walkway stays open. */
export class DrawTool extends Tool {
  points = [];
  snap = null;
  rectangle = null;

  constructor(kind, word) {
    super();
    this.kind = kind;
    this.word = word;
    this.isClosed = kind !== "walkway";
  }

  hint() {
    if (!this.points.length) {
      return this.isClosed
        ? `Click each corner of the ${this.word}, or drag a rectangle.`
        : "Click along the middle of the walkway.";
    }
    if (this.crosses(this.withCursor(), false)) return "That edge would cross another. Backspace takes a corner back.";
    const finish = this.isClosed ? "click the first corner to finish" : "Enter finishes";
    return `Click the next ${this.isClosed ? "corner" : "point"} or type a length; ${finish}. Alt: no snapping.`;
  }

  move(pointer) {
    this.snap =
      this.isAt(this.points[0], pointer) && this.points.length > 2 && this.isClosed
        ? { point: this.points[0], guides: [], isCorner: true }
        : snapped(pointer, this.guides());
  }

  click(pointer) {
    this.move(pointer);
    const isClosing = this.isClosed && this.snap.point === this.points[0];
    if (isClosing || this.isAt(this.points.at(-1), pointer)) this.finish();
    else this.points.push(this.snap.point);
  }

  grab(start) {
    if (this.points.length || !this.isClosed) return null;
    const first = snapped(start).point;
    const along = wallDirection(first) ?? [1, 0];
    return {
      drag: (pointer) => {
        this.snap = snapped(pointer);
        const diagonal = minus(this.snap.point, first);
        const [side, end] = [along, square(along)].map((axis) => times(axis, dot(diagonal, axis)));
        this.rectangle = [first, plus(first, side), this.snap.point, plus(first, end)];
      },
      drop: (pointer) => {
        const points = this.rectangle;
        this.rectangle = null;
        if (distance(start.screen, pointer.screen) < SMALLEST_DRAG_PX) this.click(start);
        else if (points && Math.min(distance(points[0], points[1]), distance(points[1], points[2])) > pixels(2))
          this.send(points);
      },
    };
  }

  key(event) {
    if (!this.points.length) return false;
    if (event.key === "Enter") this.finish();
    else if (event.key === "Backspace" || event.key === "Delete") this.points.pop();
    else if (/^[\d.]$/.test(event.key)) this.typeLength(event.key);
    else return false;
    return true;
  }

  get isUnderWay() {
    return this.points.length > 0;
  }

  undo() {
    return Boolean(this.points.pop());
  }

  cancel() {
    const wasDrawing = this.points.length > 0 || Boolean(this.rectangle);
    [this.points, this.snap, this.rectangle] = [[], null, null];
    return wasDrawing;
  }

  draw() {
    const points = this.rectangle ?? this.withCursor();
    const isWhole = Boolean(this.rectangle);
    const style = classes("pending", !isWhole && "open", this.crosses(points, isWhole) && "crossing");
    return [
      drawSnap(this.snap),
      points.length > 1 && svg("path", { d: pathOf([points.map(toScreen)], isWhole), class: style }),
      this.isClosed && !isWhole && points.length > 2 && line(toScreen(points.at(-1)), toScreen(points[0]), "closing"),
      rightAngles(points, isWhole),
      this.points.map(handle),
      drawLabels(lengthLabels(points, isWhole)),
    ];
  }

  withCursor() {
    return this.snap && this.points.length ? [...this.points, this.snap.point] : this.points;
  }

  crosses(points, isWhole) {
    return this.isClosed && crossesItself(points, isWhole);
  }

  isAt(point, pointer) {
    return Boolean(point) && distance(toScreen(point), pointer.screen) < SAME_CORNER_PX;
  }

  /** Square to the last edge; and square to the first, so that the outline closes on a right angle. */
  guides() {
    const { points } = this;
    if (points.length < 2) return points.flatMap((point) => guidesThrough(point, wallDirection(point)));
    const closing = points.length > 2 ? guidesThrough(points[0], direction(points[0], points[1])) : [];
    return [...guidesThrough(points.at(-1), direction(points.at(-2), points.at(-1))), ...closing];
  }

  typeLength(firstKey) {
    const last = this.points.at(-1);
    if (!this.snap || !distance(this.snap.point, last)) {
      say("Point the way first, then type the length.");
      return;
    }
    askLength(toScreen(this.snap.point), { text: firstKey, isStarted: true }, (length) => {
      const point = plus(last, times(direction(last, this.snap.point), length));
      this.snap = null; // the pointer now lies anywhere along the new edge
      if (this.isClosed && this.points.length > 2 && distance(point, this.points[0]) < pixels(CLOSING_PX))
        this.finish();
      else this.points.push(point);
      update({ cursor: {} });
    });
  }

  finish() {
    if (this.points.length < (this.isClosed ? 3 : 2)) return;
    if (this.crosses(this.points, true))
      say("The outline crosses itself. Backspace takes a corner back; Escape starts again.", "error");
    else this.send(this.points);
  }

  send(points) {
    this.cancel();
    add({ edit: "add", kind: this.kind, points });
  }
}

/** From the trunk to the edge of the crown: by a drag, or by two clicks. */
export class TreeTool extends Tool {
  centre = null;
  rim = null;

  hint() {
    return this.centre
      ? "Click the edge of the crown, or type its radius."
      : "Drag from the tree's trunk to the edge of its crown.";
  }

  move({ point }) {
    this.rim = point;
  }

  click({ point }) {
    if (this.centre) this.send(distance(this.centre, point));
    else [this.centre, this.rim] = [point, point];
  }

  grab(start) {
    this.centre ??= start.point;
    return { drag: (pointer) => this.move(pointer), drop: (pointer) => this.click(pointer) };
  }

  key({ key }) {
    if (!this.centre || !/^[\d.]$/.test(key)) return false;
    askLength(toScreen(this.rim), { label: "Radius", text: key, isStarted: true }, (radius) => this.send(radius));
    return true;
  }

  cancel() {
    const wasDrawing = Boolean(this.centre);
    this.centre = null;
    return wasDrawing;
  }

  draw() {
    if (!this.centre) return null;
    const [cx, cy] = toScreen(this.centre);
    const radius = distance(this.centre, this.rim);
    return [
      svg("circle", { cx, cy, r: onScreen(radius), class: "pending" }),
      tag([cx, cy], lengthText(radius), "label"),
    ];
  }

  send(radius) {
    if (onScreen(radius) < 1) return;
    add({ edit: "add", kind: "tree", points: [this.centre], radius });
    this.cancel();
  }
}

/** One click. */
export class PointTool extends Tool {
  snap = null;

  constructor(hint, editAt) {
    super();
    this.hint = () => hint;
    this.editAt = editAt;
  }

  move(pointer) {
    this.snap = snapped(pointer);
  }

  click(pointer) {
    add(this.editAt(snapped(pointer).point));
  }

  draw() {
    return drawSnap(this.snap);
  }
}
