// Triangles in sunlight, with WebGL. What the sun sees first is lit; the rest is in shadow.

import { axesFacing, cornersOf, cross, minus, parallel, rangesAlong, unit } from "./projection.js";
import { DEPTH_ONLY, LIT, VERTEX } from "./shaders.js";

const MAP_PX = 2048;
const GROUND_RADII = 30;
const SKY = [0.87, 0.91, 0.96, 1];
const COLOURS = {
  ground: [0.84, 0.86, 0.82],
  roof: [0.76, 0.66, 0.59],
  wall: [0.96, 0.94, 0.89],
  obstacle: [0.66, 0.58, 0.76],
  glass: [0.7, 0.87, 0.95],
  neighbour: [0.55, 0.71, 0.55],
  module: [0.14, 0.27, 0.56],
};

export class Renderer {
  #meshes = [];

  /** Null if the browser has no WebGL 2. */
  static on(canvas) {
    const gl = canvas.getContext("webgl2");
    return gl && new Renderer(gl);
  }

  constructor(gl) {
    this.gl = gl;
    this.depthOnly = program(gl, DEPTH_ONLY);
    this.lit = program(gl, LIT);
    this.depths = texture(gl, gl.TEXTURE0);
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT24, MAP_PX, MAP_PX);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_COMPARE_MODE, gl.COMPARE_REF_TO_TEXTURE);
    this.sunView = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.sunView);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, this.depths, 0);
    texture(gl, gl.TEXTURE1);
    this.setPicture(new ImageData(1, 1));
    gl.enable(gl.DEPTH_TEST);
  }

  setPicture(image) {
    const { gl } = this;
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  }

  /** `box` then holds everything, and `focus` the roofs. */
  setSolids({ materials, ground }) {
    const { gl } = this;
    for (const mesh of this.#meshes) gl.deleteBuffer(mesh.buffer);
    this.box = boxOf(Object.values(materials), ground);
    this.focus = boxOf([materials.roof], ground);
    const reach = GROUND_RADII * Math.hypot(...minus(this.box[1], this.box[0]));
    const [x, y] = this.box[0];
    const floor = [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, -1],
      [1, 1],
      [-1, 1],
    ].flatMap(([i, j]) => [x + i * reach, y + j * reach, ground - reach * 2e-5]);
    this.#meshes = Object.entries({ ...materials, ground: floor }).map(([name, corners]) => {
      const buffer = gl.createBuffer();
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.bufferData(gl.ARRAY_BUFFER, withNormals(corners), gl.STATIC_DRAW);
      return { name, buffer, count: corners.length / 3 };
    });
  }

  /** `seen` is a box outside which no shadow is needed. `toPicture` is an SVG matrix from the page to its 0-1. */
  draw({ projection, eye, sun, seen = this.box, shadeOnly = false, toPicture = null }) {
    const { gl, lit } = this;
    const { fromSun, texel } = this.#drawFromSun(sun, seen);
    const at = (name) => gl.getUniformLocation(lit, name);
    const [a, b, c, d, e, f] = toPicture ?? [1, 0, 0, 1, 0, 0];
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.viewport(0, 0, gl.canvas.width, gl.canvas.height);
    gl.clearColor(...(shadeOnly ? [0, 0, 0, 0] : SKY));
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.useProgram(lit);
    gl.uniformMatrix4fv(at("projection"), true, projection);
    gl.uniformMatrix4fv(at("fromSun"), true, fromSun);
    gl.uniformMatrix3fv(at("toPicture"), false, [a, b, 0, c, d, 0, e, f, 1]);
    gl.uniform3fv(at("sun"), sun);
    gl.uniform3fv(at("eye"), eye);
    gl.uniform1f(at("texel"), texel);
    gl.uniform1i(at("picture"), 1);
    gl.uniform1i(at("shadeOnly"), shadeOnly);
    for (const mesh of this.#meshes) {
      gl.uniform3fv(at("colour"), COLOURS[mesh.name]);
      gl.uniform1i(at("isModule"), mesh.name === "module");
      gl.uniform1i(at("hasPicture"), mesh.name === "ground" && Boolean(toPicture));
      this.#drawMesh(mesh);
    }
  }

  #drawFromSun(sun, seen) {
    const { gl } = this;
    const axes = axesFacing(sun);
    const [all, wanted] = [this.box, seen].map((box) => rangesAlong(axes, cornersOf(box)));
    const ranges = all.map(([low, high], axis) => {
      const spare = (high - low) / 100;
      return axis === 2
        ? [low - spare, high + spare]
        : [Math.max(low, wanted[axis][0]) - spare, Math.min(high, wanted[axis][1]) + spare];
    });
    const fromSun = parallel(axes, ranges);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.sunView);
    gl.viewport(0, 0, MAP_PX, MAP_PX);
    gl.clear(gl.DEPTH_BUFFER_BIT);
    gl.useProgram(this.depthOnly);
    gl.uniformMatrix4fv(gl.getUniformLocation(this.depthOnly, "projection"), true, fromSun);
    for (const mesh of this.#meshes) if (mesh.name !== "ground") this.#drawMesh(mesh);
    return { fromSun, texel: Math.max(...ranges.slice(0, 2).map(([low, high]) => Math.abs(high - low))) / MAP_PX };
  }

  #drawMesh({ buffer, count }) {
    const { gl } = this;
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    for (const attribute of [0, 1]) {
      gl.enableVertexAttribArray(attribute);
      gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, 24, 12 * attribute);
    }
    gl.drawArrays(gl.TRIANGLES, 0, count);
  }
}

function program(gl, fragment) {
  const linked = gl.createProgram();
  for (const [kind, source] of [
    [gl.VERTEX_SHADER, VERTEX],
    [gl.FRAGMENT_SHADER, fragment],
  ]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(linked, shader);
  }
  gl.linkProgram(linked);
  if (!gl.getProgramParameter(linked, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(linked));
  return linked;
}

function texture(gl, slot) {
  const made = gl.createTexture();
  gl.activeTexture(slot);
  gl.bindTexture(gl.TEXTURE_2D, made);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  for (const wrap of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, wrap, gl.CLAMP_TO_EDGE);
  return made;
}

function withNormals(corners) {
  const data = new Float32Array(2 * corners.length);
  for (let first = 0; first < corners.length; first += 9) {
    const triangle = [0, 3, 6].map((offset) => corners.slice(first + offset, first + offset + 3));
    const normal = unit(cross(minus(triangle[1], triangle[0]), minus(triangle[2], triangle[0])));
    data.set(
      triangle.flatMap((corner) => [...corner, ...normal]),
      2 * first,
    );
  }
  return data;
}

function boxOf(lists, ground) {
  const low = [Infinity, Infinity, ground];
  const high = [-Infinity, -Infinity, ground];
  for (const list of lists) {
    list.forEach((value, index) => {
      low[index % 3] = Math.min(low[index % 3], value);
      high[index % 3] = Math.max(high[index % 3], value);
    });
  }
  return [low, high];
}
