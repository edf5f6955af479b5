// The further tables of a result: its groups, their contrasts, and lagged effects.

import { byId, decimals, element, grouped, percent, significant } from "./dom.js";
import { makeTable } from "./table.js";

const column = (title, field, format) => ({ title, field, format });
const fromOne = (row) => grouped(row + 1);

export function showFurther({ joint, comparison, lagged_edges: lagged }) {
  byId("further").replaceChildren();
  const stretch = joint?.segments ? [column("First row", "first_row", fromOne), column("Last row", "last_row", fromOne)] : [];
  addTable("group-table", joint?.segments ? "Segments" : "Groups", joint?.groups, [
    column(joint?.by ?? "Name", "level"), ...stretch, column("Rows", "n_samples", grouped), column("Edges", "n_edges", grouped),
  ]);
  addTable("contrasts", "Each two groups", comparison?.contrasts, [
    column("Group", "first"),
    column("Against", "second"),
    column("Largest difference", "max_difference", decimals),
    column("Adjusted p", "adjusted_p_value", significant),
    column("Difference in strength", "strength_difference", decimals),
    column("Its adjusted p", "adjusted_strength_p_value", significant),
  ]);
  const ofSubjects = [column("Probability", "probability", percent), column("Spread between subjects", "spread", decimals)];
  addTable("lagged", "Lagged effects", lagged, [
    column("Earlier", "source"),
    column("Later", "target"),
    column("Lag", "lag", String),
    column("Standardised effect", "standardized", decimals),
    ...(lagged?.[0]?.probability == null ? [] : ofSubjects),
  ]);
  byId("further").hidden = !byId("further").children.length;
}

function addTable(id, title, rows, columns) {
  if (!rows?.length) return;
  const table = element("table", { id, className: "wraps" });
  const parts = [element("h2", {}, title), element("div", { className: "scroll" }, table), element("div", { className: "pager row" })];
  byId("further").append(element("section", { className: "card listing" }, ...parts));
  makeTable(table, columns)(rows);
}
