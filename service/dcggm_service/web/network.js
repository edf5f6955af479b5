// A result and its layout, in the form that the graph and the tables share.

import { decimals, percent } from "./dom.js";
import { viewsOf } from "./views.js";

const GREY = "#9aa3ad";
// As a share of the layout's side.
const RING = 0.14;

/** What the slider can act on. Each `of` an edge is at least 0, and higher for an edge that is more worth keeping. */
const MEASURES = {
  weight: { title: "Strength at least", of: (edge) => Math.abs(edge.weight), format: decimals },
  probability: { title: "Probability at least", of: (edge) => edge.probability, format: percent, most: 1 },
  inclusion_rate: { title: "Inclusion rate at least", of: (edge) => edge.inclusion_rate, format: percent, most: 1 },
  adjusted_p_value: {
    title: "Adjusted p at most", of: (edge) => 1 - edge.adjusted_p_value, format: (value) => decimals(1 - value), most: 1,
  },
};

export class Network {
  constructor(result, layout) {
    this.nodes = result.nodes.map((node, i) => ({ ...node, i }));
    this.colours = layout.colours;
    for (const { i, x, y } of layout.nodes) Object.assign(this.nodes[i], { x, y });
    for (const { i, j, source, target, levels } of result.edges) {
      if (levels && Object.hasOwn(levels, source)) this.nodes[i].nominal = true;
      if (levels && Object.hasOwn(levels, target)) this.nodes[j].nominal = true;
    }
    this.views = viewsOf(result);
    // The views share one scale.
    this.heaviest = 0;
    for (const { rows, field } of Object.values(this.views)) {
      for (const row of rows) this.heaviest = Math.max(this.heaviest, Math.abs(row[field]));
    }
    this.show(Object.keys(this.views)[0], result.nodes);
  }

  /** One of the `views`, with the measures of its nodes. They keep their places. */
  show(name, measures) {
    const { rows, field } = (this.view = this.views[name]);
    for (const node of this.nodes) Object.assign(node, measures[node.i], { colour: this.colours[measures[node.i].community - 1] ?? GREY });
    this.placed = this.nodes.filter(({ x }) => x !== undefined).sort((a, b) => b.strength - a.strength);
    const offered = Object.entries(MEASURES).filter(([own]) => own === "weight" || rows[0]?.[own] != null);
    this.measures = offered.map(([, measure]) => measure);
    for (const row of rows) {
      row.weight = row[field];
      row.unsigned = field !== "difference" && (this.nodes[row.i].nominal || this.nodes[row.j].nominal);
    }
    this.edges = rows.filter(({ weight }) => weight !== 0).sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
  }

  isPlaced({ i, j }) {
    return this.nodes[i].x !== undefined && this.nodes[j].x !== undefined;
  }

  /** A node and the other ends of its `edges`. Those that the layout left out stand in a ring around it. */
  around(centre, edges) {
    const others = edges.map(({ i, j }) => this.nodes[i === centre ? j : i]);
    const anchor = [this.nodes[centre], ...others].find(({ x }) => x !== undefined) ?? { x: 0.5, y: 0.5 };
    const middle = { x: anchor.x + RING / 2, y: anchor.y + RING / 2, ...this.nodes[centre] };
    const ringed = others.map((node, place) => {
      const angle = (2 * Math.PI * place) / others.length;
      return { x: middle.x + RING * Math.cos(angle), y: middle.y + RING * Math.sin(angle), ...node };
    });
    return { centre, nodes: [middle, ...ringed], edges };
  }
}
