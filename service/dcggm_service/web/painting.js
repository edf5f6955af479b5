// Edges, nodes and names on a canvas. `view` gives the size in pixels, the nodes' radius and each node's place.

const FONT = "system-ui, sans-serif";
const NAME_HEIGHT = 14;
const LONGEST_NAME = 24;
// More would hide the graph. Zooming in brings out the rest.
const MOST_NAMES = 70;
const MOST_INSIDE = 5;
const SMALLEST_LETTERED = 10;
// Lines of up to a pixel are drawn many times faster, so among thousands only the strongest are wider.
const MOST_WIDE_LINES = 400;
const FEW_LINES = 30;

/** `edges` come strongest first, and are drawn from the weakest, as in qgraph. */
export function paintEdges(pen, view, edges, heaviest) {
  // The more lines there are, the more the weak ones give way.
  const crowding = Math.max(1, Math.sqrt(edges.length / FEW_LINES));
  const { width, height, radius, colours } = view;
  const widest = Math.min(9, Math.max(1.6, radius * 0.5));
  for (let rank = edges.length - 1; rank >= 0; rank--) {
    const { i, j, weight, unsigned } = edges[rank];
    const [from, to, share] = [view.place(i), view.place(j), Math.abs(weight) / heaviest];
    if (Math.max(from.x, to.x) < 0 || Math.min(from.x, to.x) > width) continue;
    if (Math.max(from.y, to.y) < 0 || Math.min(from.y, to.y) > height) continue;
    pen.strokeStyle = unsigned ? colours.unsigned : weight > 0 ? colours.positive : colours.negative;
    pen.globalAlpha = Math.min(1, 0.3 / crowding + 1.6 * share ** Math.min(2, Math.sqrt(crowding)));
    pen.lineWidth = rank < MOST_WIDE_LINES ? Math.max(0.8, widest * share) : 1 / devicePixelRatio;
    pen.beginPath();
    pen.moveTo(from.x, from.y);
    pen.lineTo(to.x, to.y);
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

/** The first nodes have the first claim to a name. */
export function paintNodes(pen, view, nodes) {
  const { width, height, radius, colours } = view;
  const visible = nodes
    .map((node) => ({ ...node, ...view.place(node.i) }))
    .filter(({ x, y }) => x > -radius && x < width + radius && y > -radius && y < height + radius);
  Object.assign(pen, { strokeStyle: colours.rim, lineWidth: 1, textAlign: "center", textBaseline: "middle" });
  for (const { x, y, colour } of visible) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    if (radius > 3) pen.stroke();
  }
  const inside = radius >= SMALLEST_LETTERED && visible.every(({ name }) => name.length <= MOST_INSIDE);
  (inside ? letterInside : letterBeside)(pen, view, visible);
}

export function paintRing(pen, view, i) {
  const { x, y } = view.place(i);
  Object.assign(pen, { strokeStyle: view.colours.ink, lineWidth: 2 });
  pen.beginPath();
  pen.arc(x, y, view.radius + 2, 0, 2 * Math.PI);
  pen.stroke();
}

function letterInside(pen, { radius }, nodes) {
  pen.font = `600 ${Math.min(14, radius * 0.8)}px ${FONT}`;
  for (const { x, y, name, colour } of nodes) {
    pen.fillStyle = isLight(colour) ? "#111" : "#fff";
    pen.fillText(name, x, y + 1, 1.8 * radius);
  }
}

function letterBeside(pen, { width, radius, colours }, nodes) {
  Object.assign(pen, { fillStyle: colours.ink, strokeStyle: colours.surface, lineWidth: 3, lineJoin: "round" });
  pen.font = `${radius > 8 ? 13 : 11}px ${FONT}`;
  // In a crowd, names keep apart so that the colours show between them.
  const air = nodes.length > MOST_NAMES ? 2.2 : 1;
  const taken = [];
  for (const node of nodes.slice(0, 10 * MOST_NAMES)) {
    const text = node.name.length > LONGEST_NAME ? `${node.name.slice(0, LONGEST_NAME - 1)}…` : node.name;
    const half = pen.measureText(text).width / 2 + 2;
    const x = Math.min(Math.max(node.x, half), width - half);
    const isFree = (y) =>
      taken.every((box) => Math.abs(box.x - x) > air * (box.half + half) || Math.abs(box.y - y) > air * NAME_HEIGHT);
    const y = [1, -1].map((side) => node.y + side * (radius + NAME_HEIGHT / 2 + 1)).find(isFree);
    if (y === undefined) continue;
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
    if (taken.push({ x, y, half }) === MOST_NAMES) return;
  }
}

function isLight(colour) {
  const [red, green, blue] = [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 130;
}
