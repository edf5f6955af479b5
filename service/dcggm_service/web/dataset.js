// Choosing a file, uploading it, and showing how it was read.

import { request, requestJson } from "./api.js";
import { byId, counted, element, reporting, showWarnings } from "./dom.js";

const MOST_NAMES = 50;
const MARKS = { ",": "comma", ";": "semicolon", "\t": "tab", " ": "space", "|": "pipe", ".": "point" };

/** `onDataset` gets each dataset that was read, and null while there is none. */
export function setUpData(onDataset) {
  let file = null;
  let upload = null;

  async function read() {
    upload?.abort();
    const { signal } = (upload = new AbortController());
    const query = new URLSearchParams([...new FormData(byId("read-form"))].filter(([, value]) => value));
    onDataset(null);
    byId("dataset").hidden = true;
    byId("uploading").hidden = byId("overrides").hidden = false;
    try {
      const dataset = await requestJson(`v1/datasets?${query}`, { method: "POST", body: file, signal });
      showReading(file.name, dataset);
      onDataset(dataset);
    } finally {
      if (!signal.aborted) byId("uploading").hidden = true;
    }
  }

  async function take(chosen) {
    if (!chosen) return;
    file = chosen;
    byId("read-form").reset();
    byId("file").value = ""; // or choosing the same file again would not count as a change
    await read();
  }

  byId("file").onchange = reporting((event) => take(event.target.files[0]));
  byId("read-form").onsubmit = reporting(read);
  byId("example").onclick = reporting(async () => {
    await take(new File([await (await request("web/garden.csv")).blob()], "garden.csv"));
  });
  acceptDrops(reporting((event) => take(event.dataTransfer.files[0])));
}

function acceptDrops(onDrop) {
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      event.preventDefault();
      byId("drop").classList.toggle("over", type === "dragover");
    });
  }
  document.addEventListener("drop", onDrop);
}

function showReading(fileName, { kind, names, shape, n_missing, labels, reading, warnings }) {
  const size = kind === "data" ? counted(shape[0], "row") : "a covariance";
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
  const facts = {
    File: fileName,
    Holds: `${size} of ${counted(names.length, "variable")}, ${counted(n_missing, "gap")}`,
    "Read as": describe(reading),
    Variables: names.slice(0, MOST_NAMES).join(", ") + more,
    Labels: labels.join(", "),
    "Left out": reading.skipped_columns.map(({ name, reason }) => `${name} (${reason})`).join(", "),
  };
  const known = Object.entries(facts).filter(([, text]) => text);
  byId("reading").replaceChildren(...known.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)]));
  showWarnings(byId("dataset-warnings"), warnings);
  byId("dataset").hidden = false;
}

function describe({ format, compression, encoding, separator, decimal, sheet, header_row, transposed, skipped_rows }) {
  const parts = [
    format,
    compression,
    encoding,
    sheet && `sheet ${sheet}`,
    separator && `${MARKS[separator] ?? separator}-separated`,
    decimal && `decimal ${MARKS[decimal] ?? decimal}`,
    header_row && `names in row ${header_row}`,
    transposed && "transposed",
    skipped_rows && `${counted(skipped_rows, "row")} skipped`,
  ];
  return parts.filter(Boolean).join(", ");
}
