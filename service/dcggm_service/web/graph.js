// The canvas: where the view is, and when to paint. Edges and nodes are kept as pictures, and what is lit goes on top.

import { distance, watchGestures } from "./gestures.js";
import { paintEdges, paintNodes, paintRing } from "./painting.js";

// With more nodes and edges than this, a gesture moves the pictures, which are painted afresh once it rests.
const MOST_PAINTED_LIVE = 600;
const REST_MILLISECONDS = 120;
const [LEAST_ZOOM, MOST_ZOOM] = [0.5, 60];
// How far the square layout may be stretched to fill the canvas.
const MOST_STRETCH = 1.5;
const REACH = 14;

/** A scene has `nodes`, each with `i`, `name`, `colour`, and `x` and `y` from 0 to 1, and `edges` among them. */
export class Graph {
  /** Each has a `canvas`, and the `view` in which it was painted unless it is out of date. */
  #pictures = { edges: { canvas: document.createElement("canvas") }, nodes: { canvas: document.createElement("canvas") } };
  #scene = { nodes: [], edges: [] };
  #lit = null;
  #places = new Map();
  #camera = { zoom: 1, x: 0.5, y: 0.5 };
  #frame = null;
  #rest = null;

  /** `point` and `choose` get a node's `i`, or null. */
  constructor(canvas, { point, choose, step }) {
    this.canvas = canvas;
    watchGestures(canvas, {
      pan: (dx, dy) => this.#pan(dx, dy),
      zoom: (factor, about) => this.zoom(factor, about),
      reset: () => this.reset(),
      point: (place) => point(this.#nodeAt(place)),
      choose: (place) => choose(this.#nodeAt(place)),
      step,
    });
    new ResizeObserver(() => this.#repaint()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.#repaint();
  }

  /** `heaviest` is the weight that gets the widest line. */
  show(scene) {
    if (scene.nodes !== this.#scene.nodes) {
      this.#places = new Map(scene.nodes.map((node) => [node.i, node]));
      this.#repaint();
    }
    this.#scene = scene;
    this.#pictures.edges.view = null;
    this.light(null);
  }

  /** Fades all but this scene, which may have nodes of its own, and rings its `centre`. Null lights all again. */
  light(scene) {
    this.#lit = scene && { ...scene, places: new Map(scene.nodes.map((node) => [node.i, node])) };
    this.#request();
  }

  reset() {
    this.#camera = { zoom: 1, x: 0.5, y: 0.5 };
    this.#repaint();
  }

  /** Brings these nodes into view, closer if they are small. */
  frame(nodes) {
    if (this.#scene.nodes.length <= 100) return this.reset();
    const spans = ["x", "y"].map((axis) => nodes.map((node) => node[axis]).sort((a, b) => a - b));
    const [x, y] = spans.map((span) => (span[0] + span.at(-1)) / 2);
    const widest = Math.max(...spans.map((span) => span.at(-1) - span[0]));
    this.#camera = { zoom: Math.min(4, Math.max(1, 0.85 / widest)), x, y };
    this.#repaint();
  }

  zoom(factor, about) {
    const { width, height } = this.#view();
    const [dx, dy] = about ? [about.x - width / 2, about.y - height / 2] : [0, 0];
    this.#pan(-dx, -dy);
    this.#camera.zoom = Math.min(MOST_ZOOM, Math.max(LEAST_ZOOM, this.#camera.zoom * factor));
    this.#pan(dx, dy);
  }

  #pan(dx, dy) {
    const { across, down } = this.#view();
    this.#camera.x -= dx / across;
    this.#camera.y -= dy / down;
    if (this.#scene.nodes.length + this.#scene.edges.length <= MOST_PAINTED_LIVE) return this.#repaint();
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => this.#repaint(), REST_MILLISECONDS);
    this.#request();
  }

  #view() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { zoom, x, y } = this.#camera;
    const usual = Math.min(19, Math.max(2, (0.16 * Math.sqrt(width * height)) / Math.sqrt(this.#scene.nodes.length + 10)));
    const [wide, tall] = [width, height].map((side) => side - 2 * (usual + 18));
    const [across, down] = [zoom * Math.min(wide, MOST_STRETCH * tall), zoom * Math.min(tall, MOST_STRETCH * wide)];
    const [left, top] = [width / 2 - x * across, height / 2 - y * down];
    const place = (i) => {
      const node = this.#places.get(i) ?? this.#lit.places.get(i);
      return { x: left + node.x * across, y: top + node.y * down };
    };
    return { width, height, across, down, left, top, place, radius: Math.min(24, usual * zoom ** 0.6) };
  }

  #nodeAt(spot) {
    if (!spot) return null;
    const { place, radius } = this.#view();
    let [nearest, least] = [null, Math.max(radius, REACH)];
    for (const { i } of [...(this.#lit?.nodes ?? []), ...this.#scene.nodes]) {
      const away = distance(place(i), spot);
      if (away < least) [nearest, least] = [i, away];
    }
    return nearest;
  }

  #repaint() {
    this.#pictures.edges.view = this.#pictures.nodes.view = null;
    this.#request();
  }

  #request() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      if (this.canvas.clientWidth) this.#paint();
    });
  }

  #paint() {
    const style = getComputedStyle(this.canvas);
    const colours = ["ink", "surface", "rim", "positive", "negative", "unsigned"].map((name) => [name, style.getPropertyValue(`--${name}`)]);
    const view = { ...this.#view(), colours: Object.fromEntries(colours) };
    const { nodes, edges, heaviest } = this.#scene;
    const painters = { edges: (pen) => paintEdges(pen, view, edges, heaviest), nodes: (pen) => paintNodes(pen, view, nodes) };
    const pen = cleared(this.canvas, view);
    pen.globalAlpha = this.#lit ? 0.16 : 1;
    for (const [name, picture] of Object.entries(this.#pictures)) {
      if (!picture.view) painters[name](cleared(picture.canvas, view));
      const { left, top, across } = (picture.view ??= view);
      const grown = view.across / across;
      pen.drawImage(picture.canvas, view.left - left * grown, view.top - top * grown, view.width * grown, view.height * grown);
    }
    pen.globalAlpha = 1;
    if (!this.#lit) return;
    const near = { ...view, radius: Math.max(view.radius, this.#lit.nodes.length > 100 ? 0 : 5) };
    paintEdges(pen, near, this.#lit.edges, heaviest);
    paintNodes(pen, near, this.#lit.nodes);
    if (this.#lit.centre != null) paintRing(pen, near, this.#lit.centre);
  }
}

function cleared(canvas, { width, height }) {
  const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const pen = canvas.getContext("2d");
  pen.setTransform(size.width / width, 0, 0, size.height / height, 0, 0);
  pen.clearRect(0, 0, width, height);
  return pen;
}
