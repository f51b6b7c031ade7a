/**
 * What the mouse and the keys do on the plan. A pointer is { point, screen, isFree }: where it is on the page and on
 * the screen, and whether Alt is held.
 */
export class Tool {
  /** What to do next, in a line. */
  hint() {
    return "";
  }

  /** May return { cursor, tip } for what is under the pointer. */
  move(pointer) {}

  click(pointer) {}

  doubleClick(pointer) {}

  /** At the start of a drag: { drag, drop }, or null to leave it to panning. */
  grab(pointer) {
    return null;
  }

  /** Whether `undo` has a step of its own to take back. */
  get isUnderWay() {
    return false;
  }

  /** Each of these returns whether it did anything. */
  key(event) {
    return false;
  }

  undo() {
    return false;
  }

  cancel() {
    return false;
  }

  /** Marks for the overlay. */
  draw() {
    return null;
  }
}
