// A result and its layout, in the form that the graph and the tables share.

import { decimals, percent, significant } from "./dom.js";

const GREY = "#9aa3ad";
// As a share of the layout's side.
const RING = 0.14;

const number = (title, field, format = decimals) => ({ title, field, format });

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
    this.nodes = result.nodes.map((node, i) => ({ ...node, i, colour: layout.colours[node.community - 1] ?? GREY }));
    for (const { i, x, y } of layout.nodes) Object.assign(this.nodes[i], { x, y });
    for (const { i, j, source, target, levels } of result.edges) {
      if (levels && Object.hasOwn(levels, source)) this.nodes[i].nominal = true;
      if (levels && Object.hasOwn(levels, target)) this.nodes[j].nominal = true;
    }
    this.placed = this.nodes.filter(({ x }) => x !== undefined).sort((a, b) => b.strength - a.strength);
    this.colours = layout.colours;
    Object.assign(this, edgesOf(result));
    const offered = Object.entries(MEASURES).filter(([field]) => field === "weight" || this.rows[0]?.[field] != null);
    this.measures = offered.map(([, measure]) => measure);
    this.weigh(Object.keys(this.weights)[0]);
  }

  /** Takes each edge's `weight` from this field. A comparison's three views share one scale. */
  weigh(field) {
    this.heaviest = 0;
    for (const row of this.rows) {
      row.weight = row[field];
      row.unsigned = field !== "difference" && (this.nodes[row.i].nominal || this.nodes[row.j].nominal);
      for (const own in this.weights) this.heaviest = Math.max(this.heaviest, Math.abs(row[own]));
    }
    this.edges = this.rows.filter(({ weight }) => weight !== 0).sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight));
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

function levelsText(levels) {
  const scores = (own) => Object.entries(own).sort((a, b) => b[1] - a[1]).map(([level, score]) => `${level} ${decimals(score)}`);
  return Object.entries(levels ?? {}).map(([name, own]) => `${name}: ${scores(own).join(", ")}`).join("; ");
}

function edgesOf({ edges, bootstrap, comparison }) {
  if (comparison) {
    const [first, second] = ["First group", "Second group"].map((usual, index) => {
      const level = comparison.groups?.[index]?.level;
      return level == null ? usual : `${comparison.by} ${level}`;
    });
    return {
      rows: comparison.edges.map((edge) => ({ ...edge, difference: edge.first - edge.second })),
      weights: { difference: `${first} − ${second}`, first, second },
      columns: [
        number(first, "first"),
        number(second, "second"),
        number("Difference", "difference"),
        number("Adjusted p", "adjusted_p_value", significant),
      ],
    };
  }
  const columns = [
    number("Partial correlation", "partial_correlation"),
    !bootstrap && number("Precision", "precision", significant),
    bootstrap && [number("2.5%", "lower"), number("97.5%", "upper"), number("Inclusion rate", "inclusion_rate", percent)],
    edges[0]?.probability != null && number("Probability", "probability", percent),
    edges.some(({ levels }) => levels) && { title: "Levels: high scores go together", cell: ({ levels }) => levelsText(levels) },
  ];
  return {
    rows: bootstrap ? edges.map((edge, rank) => ({ ...bootstrap.edges[rank], ...edge })) : edges,
    weights: { partial_correlation: "Partial correlations" },
    columns: columns.flat().filter(Boolean),
  };
}
