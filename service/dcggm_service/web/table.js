// A table that sorts by the column whose heading is clicked.

import { element } from "./dom.js";

const MOST_ROWS = 1000;
const alphabet = new Intl.Collator(undefined, { numeric: true });

/** A column has a `title` and the `field` that it shows. One of numbers also has their `format`. */
export function showTable(table, columns, rows) {
  const body = element("tbody");
  const headings = columns.map((column) => {
    const heading = element("th", { scope: "col", className: classOf(column) });
    heading.append(element("button", { onclick: () => sort(column, heading) }, column.title));
    return heading;
  });

  function fill(ordered) {
    body.replaceChildren(...ordered.slice(0, MOST_ROWS).map((row) => tableRow(columns, row)));
  }

  function sort({ field, format }, heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    const compare = format ? (a, b) => a - b : alphabet.compare;
    for (const other of headings) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    fill([...rows].sort((a, b) => sign * compare(a[field], b[field])));
  }

  table.replaceChildren(element("thead", {}, element("tr", {}, ...headings)), body);
  if (rows.length > MOST_ROWS) {
    table.createCaption().append(`The first ${MOST_ROWS} of ${rows.length} in this order. The downloads hold them all.`);
  }
  fill(rows);
}

const classOf = (column) => (column.format ? "number" : "");

function tableRow(columns, row) {
  const cell = (column) => element("td", { className: classOf(column) }, (column.format ?? String)(row[column.field]));
  return element("tr", {}, ...columns.map(cell));
}
