// The solid, drawn with WebGL: shaded faces, with their edges on top. Dragging turns it about z and
// tilts it, dragging with Shift or another button moves it, and the wheel zooms.
"use strict";

// An edge is lifted towards the eye, so that its own faces do not hide it.
const VERTEX_SHADER = `
  attribute vec3 position, normal;
  uniform mat3 turn;
  uniform vec3 stretch, shift;
  varying vec3 facing;
  void main() {
    facing = turn * normal;
    float lift = length(normal) < 0.01 ? 0.003 : 0.0;
    gl_Position = vec4((turn * position + vec3(0.0, 0.0, lift)) * stretch + shift, 1.0);
  }`;

// A line has no normal, and is drawn in ink.
const FRAGMENT_SHADER = `
  precision mediump float;
  varying vec3 facing;
  void main() {
    if (length(facing) < 0.01) {
      gl_FragColor = vec4(0.12, 0.16, 0.2, 1.0);
      return;
    }
    float light = 0.68 + 0.34 * dot(normalize(facing), normalize(vec3(-0.35, 0.6, 0.72)));
    gl_FragColor = vec4(vec3(0.66, 0.78, 0.92) * light, 1.0);
  }`;

// The isometric view, from above the front right corner.
const HOME = { spin: Math.PI / 4, tilt: Math.atan(Math.SQRT1_2), zoom: 1, x: 0, y: 0 };
const RADIANS_PER_PIXEL = 0.008;
// Triangles at a vertex share their normal where it differs by less than 20 degrees.
const SMOOTH = Math.cos(Math.PI / 9);

const minus = (a, b) => a.map((part, axis) => part - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((part) => part / (Math.hypot(...a) || 1));

// For each corner of each triangle and then each end of each edge: its position and its normal.
function corners({ vertices, triangles, edges }) {
  const normals = triangles.map(([a, b, c]) => unit(cross(minus(vertices[b], vertices[a]), minus(vertices[c], vertices[a]))));
  const sums = vertices.map(() => []);
  const shared = triangles.map((triangle, index) => triangle.map((vertex) => {
    let sum = sums[vertex].find((own) => dot(unit(own), normals[index]) > SMOOTH);
    if (!sum) sums[vertex].push((sum = [0, 0, 0]));
    normals[index].forEach((part, axis) => (sum[axis] += part));
    return sum;
  }));
  const faces = triangles.flatMap((triangle, index) => triangle.flatMap((vertex, corner) => [...vertices[vertex], ...unit(shared[index][corner])]));
  return new Float32Array(faces.concat(edges.flat().flatMap((vertex) => [...vertices[vertex], 0, 0, 0])));
}

class SolidView {
  constructor(canvas) {
    this.canvas = canvas;
    this.camera = { ...HOME };
    this.counts = [0, 0];
    this.gl = canvas.getContext("webgl", { preserveDrawingBuffer: true });
    if (!this.gl) return;
    this.prepare();
    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => canvas.hasPointerCapture(event.pointerId) && this.drag(event));
    canvas.addEventListener("wheel", (event) => this.zoom(event), { passive: false });
  }

  prepare() {
    const { gl } = this;
    this.program = gl.createProgram();
    for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    ["position", "normal"].forEach((name, place) => {
      const attribute = gl.getAttribLocation(this.program, name);
      gl.enableVertexAttribArray(attribute);
      gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, 24, 12 * place);
    });
    gl.enable(gl.DEPTH_TEST);
    // Steep faces need more than that lift, so they are pushed back by their slope.
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.polygonOffset(1, 2);
  }

  // The mesh lies within the unit sphere.
  show(mesh) {
    this.gl.bufferData(this.gl.ARRAY_BUFFER, corners(mesh), this.gl.STATIC_DRAW);
    this.counts = [3 * mesh.triangles.length, 2 * mesh.edges.length];
    this.draw();
  }

  fit() {
    this.camera = { ...HOME };
    this.draw();
  }

  drag({ movementX, movementY, shiftKey, buttons }) {
    const { camera, canvas } = this;
    if (shiftKey || buttons !== 1) {
      camera.x += (2 * movementX) / canvas.clientWidth;
      camera.y -= (2 * movementY) / canvas.clientHeight;
    } else {
      camera.spin -= movementX * RADIANS_PER_PIXEL;
      camera.tilt = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, camera.tilt + movementY * RADIANS_PER_PIXEL));
    }
    this.draw();
  }

  // The point under the pointer stays there.
  zoom(event) {
    event.preventDefault();
    const { camera, canvas } = this;
    const factor = Math.exp(-Math.max(-0.5, Math.min(0.5, event.deltaY / 500)));
    const [x, y] = [(2 * event.offsetX) / canvas.clientWidth - 1, 1 - (2 * event.offsetY) / canvas.clientHeight];
    Object.assign(camera, { zoom: camera.zoom * factor, x: x + (camera.x - x) * factor, y: y + (camera.y - y) * factor });
    this.draw();
  }

  draw() {
    const { gl, canvas, camera: { spin, tilt, zoom, x, y } } = this;
    if (!gl || !canvas.clientWidth) return;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const right = [Math.cos(spin), Math.sin(spin), 0];
    const towardsEye = [Math.sin(spin) * Math.cos(tilt), -Math.cos(spin) * Math.cos(tilt), Math.sin(tilt)];
    const up = cross(towardsEye, right);
    const scale = zoom * Math.min(width, height);
    const uniform = (name) => gl.getUniformLocation(this.program, name);
    gl.uniformMatrix3fv(uniform("turn"), false, [0, 1, 2].flatMap((axis) => [right[axis], up[axis], towardsEye[axis]]));
    gl.uniform3f(uniform("stretch"), scale / width, scale / height, -0.99);
    gl.uniform3f(uniform("shift"), x, y, 0);
    gl.viewport(0, 0, width, height);
    gl.clearColor(1, 1, 1, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawArrays(gl.TRIANGLES, 0, this.counts[0]);
    gl.drawArrays(gl.LINES, this.counts[0], this.counts[1]);
  }
}
