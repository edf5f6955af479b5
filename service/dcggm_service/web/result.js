// A finished job: its warnings, pictures, tables and downloads.

import { download, request } from "./api.js";
import { byId, counted, element, reporting, showWarnings } from "./dom.js";
import { showTable } from "./table.js";

const MOST_VARIABLES_SIDE_BY_SIDE = 30;

const decimals = (value) => value.toFixed(3);
const percent = (value) => `${Math.round(100 * value)}%`;
const significant = (value) => value.toPrecision(3);
const column = (title, field, format) => ({ title, field, format });

const PAIR = [column("Variable", "source"), column("Linked to", "target")];
const ESTIMATE = [...PAIR, column("Partial correlation", "partial_correlation", decimals)];
const EDGES = [...ESTIMATE, column("Precision", "precision", significant)];
const LIKELY_EDGES = [...EDGES, column("Probability", "probability", percent)];
const STABILITIES = [
  ...ESTIMATE,
  column("2.5%", "lower", decimals),
  column("97.5%", "upper", decimals),
  column("Inclusion rate", "inclusion_rate", percent),
];
const DIFFERENCES = [
  ...PAIR,
  column("First group", "first", decimals),
  column("Second group", "second", decimals),
  column("Adjusted p", "adjusted_p_value", significant),
];
const NODES = [
  column("Variable", "name"),
  column("Degree", "degree", String),
  column("Strength", "strength", decimals),
  column("Expected influence", "expected_influence", decimals),
  column("Variance explained", "variance_explained", percent),
  column("Component", "component", String),
];
const DOWNLOADS = [
  ["CSV", "edges?format=csv", "edges.csv"],
  ["GraphML", "edges?format=graphml", "edges.graphml"],
  ["Precision matrix", "precision?format=csv", "precision.csv"],
  ["Whole result", "result", "result.json"],
];

export function summarise({ n_edges, names, method, selection, bootstrap, comparison }) {
  const clauses = [
    `${counted(n_edges, "edge")} among ${counted(names.length, "variable")}`,
    `method ${method}`,
    selection && `chosen by criterion ${selection.criterion}`,
    bootstrap && counted(bootstrap.resamples, "resample"),
    comparison && `in the first group; p = ${significant(comparison.p_value)} against the second`,
  ];
  return `${clauses.filter(Boolean).join(", ")}.`;
}

export async function showResult(result, path, signal) {
  const { bootstrap, comparison, edges, adjustments = [], scale } = result;
  showWarnings(byId("warnings"), result.warnings);
  showWarnings(byId("adjustments"), adjustments);
  byId("scale").textContent = `The network is of ${scale}.`;
  byId("adjusted").hidden = !adjustments.length;
  const columns = edges[0]?.probability == null ? EDGES : LIKELY_EDGES;
  showTable(byId("edges"), bootstrap ? STABILITIES : columns, bootstrap?.edges.slice(0, edges.length) ?? edges);
  showTable(byId("differences"), DIFFERENCES, comparison?.edges ?? []);
  showTable(byId("nodes"), NODES, result.nodes);
  byId("differences-card").hidden = !comparison;
  byId("downloads").replaceChildren(
    ...DOWNLOADS.map(([caption, route, fileName]) => downloadButton(caption, `${path}/${route}`, fileName)),
  );
  byId("result").hidden = false;
  await showPictures(result, path, signal);
}

function downloadButton(caption, path, fileName) {
  const onclick = reporting(() => download(path, fileName));
  return element("button", { className: "link", title: `Download ${fileName}`, onclick }, `↓ ${caption}`);
}

async function showPictures({ names, selection, bootstrap }, path, signal) {
  const large = names.length > MOST_VARIABLES_SIDE_BY_SIDE;
  const pictures = [
    { kind: "graph", title: "Network", wide: large },
    selection && { kind: "curve", title: "How the sparsity was chosen" },
    (large || !selection) && { kind: "matrix", title: "Partial correlations" },
    bootstrap && { kind: "stability", title: "Stability", wide: true },
  ].filter(Boolean);
  for (const image of byId("pictures").querySelectorAll("img")) URL.revokeObjectURL(image.src);
  const cards = pictures.map((picture) => pictureCard(picture, path));
  byId("pictures").replaceChildren(...cards);
  for (const [index, { kind, title }] of pictures.entries()) {
    // Fetched, because an <img> cannot send a key.
    const image = await (await request(`${path}/plots/${kind}`, { signal })).blob();
    cards[index].lastChild.replaceWith(element("img", { alt: title, src: URL.createObjectURL(image) }));
  }
}

function pictureCard({ kind, title, wide }, path) {
  const buttons = ["svg", "png"].map((format) =>
    downloadButton(format.toUpperCase(), `${path}/plots/${kind}?format=${format}`, `${kind}.${format}`),
  );
  const heading = element("h2", {}, title, element("span", {}, ...buttons));
  const placeholder = element("p", { className: "hint" }, "Drawing…");
  return element("section", { id: kind, className: wide ? "card wide" : "card" }, heading, placeholder);
}
