// The tools that bring a picture to scale, to north and into place.

import { html } from "../dom.js";
import { between, distance, minus } from "../geometry.js";
import { ask } from "../messages.js";
import { handle, line } from "../plan/marks.js";
import { fit, toScreen } from "../plan/viewport.js";
import { edit } from "../server.js";
import { picture, roofs, store, update } from "../store.js";
import { askLength } from "./length-box.js";
import { Tool } from "./tool.js";

const LEAST_APART_PX = 8;

class TwoPointTool extends Tool {
  start = null;
  end = null;
  isDone = false;

  move({ point }) {
    if (!this.isDone) this.end = point;
  }

  click(pointer) {
    if (!this.start || this.isDone) [this.start, this.end, this.isDone] = [pointer.point, pointer.point, false];
    else if (distance(toScreen(this.start), pointer.screen) > LEAST_APART_PX) {
      [this.end, this.isDone] = [pointer.point, true];
      this.finish();
    }
  }

  cancel() {
    const wasStarted = Boolean(this.start);
    [this.start, this.isDone] = [null, false];
    return wasStarted;
  }

  draw() {
    if (!this.start) return null;
    const ends = [toScreen(this.start), toScreen(this.end)];
    return [line(...ends, "halo"), line(...ends, "pending"), handle(this.start), handle(this.end)];
  }

  async send(what) {
    const { start, end } = this;
    const answer = picture().has_scale && store.state.shapes.length ? await askIfTraced() : "No";
    this.cancel();
    if (!answer || !(await edit({ ...what, start, end, is_traced: answer.startsWith("Yes") }))) return;
    update({ tool: "select" });
    fit();
  }
}

function askIfTraced() {
  const body = html(
    "p",
    null,
    "If you traced them from this picture, they must change with it. If you measured them, they stay as they are.",
  );
  return ask("Do the shapes go with the picture?", body, ["No, they are measured", "Yes, they are traced"]);
}

export class ScaleTool extends TwoPointTool {
  hint() {
    if (this.isDone) return "Type how far apart they really are.";
    return this.start
      ? "Click the other end."
      : "Scale the picture: click one end of a length that you know, such as a wall or a scale bar.";
  }

  finish() {
    const screen = between(toScreen(this.start), toScreen(this.end));
    const onEscape = () => {
      this.cancel();
      update({ cursor: {} });
    };
    askLength(screen, { label: "Real length", onEscape }, (_, length) => this.send({ edit: "scale-picture", length }));
  }
}

export class NorthTool extends TwoPointTool {
  hint() {
    return this.start
      ? "Click a point due north of it."
      : "Set north: click the tail of the picture's north arrow, or any point.";
  }

  finish() {
    this.send({ edit: "north" });
  }
}

export class MovePictureTool extends Tool {
  hint() {
    return `Drag the picture${roofs().length ? " until it lies under the roofs" : ""}. Escape ends this.`;
  }

  move() {
    return { cursor: "move" };
  }

  grab(start) {
    return {
      drag: ({ point }) => update({ held: { pictureBy: minus(point, start.point) } }),
      drop: ({ point }) => edit({ edit: "move-picture", by: minus(point, start.point) }),
    };
  }
}
