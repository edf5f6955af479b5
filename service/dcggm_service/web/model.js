// The model form: the request that it stands for, and the same request as a curl command.

import { hasKey, requestJson } from "./api.js";
import { roleOptions } from "./columns.js";
import { datasetId, inputs } from "./dataset.js";
import { byId } from "./dom.js";
import { Form } from "./form.js";
import { writeLabel } from "./label.js";
import { MODEL } from "./options.js";

const ANALYSES = {
  "": "Estimates which variables are directly linked.",
  joint: "Estimates each group's network together, and where they differ. Give a column the role “group by”, add a file, or set Segments.",
  bootstrap: "Refits on resampled rows, to show which edges to trust.",
  comparison: "Tests whether groups' networks differ. Give a column the role “group by”, or add a file.",
};
const choice = byId("model-form").elements.analysis;

export const modelForm = new Form(byId("model-form"), MODEL);
modelForm.set({ adjust: "auto" });

export const analysis = () => choice.value;

const ofGroups = () => ["comparison", "joint"].includes(choice.value);

export function setAnalysis(kind) {
  choice.value = kind in ANALYSES ? kind : "";
  refreshModel();
}

export function useDataset(dataset) {
  modelForm.context.covariance = dataset?.kind === "covariance";
  if (modelForm.context.covariance) choice.value = "";
  if (modelForm.context.covariance && dataset.n_samples) modelForm.set({ n_samples: dataset.n_samples });
  for (const radio of choice) radio.disabled = modelForm.context.covariance && radio.value !== "";
  byId("run").disabled = byId("command").hidden = !dataset;
  refreshModel();
}

export function refreshModel() {
  modelForm.context.analysis = choice.value;
  modelForm.refresh();
  byId("analysis-hint").textContent = ANALYSES[choice.value];
  const { by } = roleOptions();
  byId("groups").hidden = !ofGroups() || "segments" in modelForm.values();
  byId("second").hidden = by !== undefined;
  byId("by").textContent = by === undefined ? "" : `The groups are those of ${by}.`;
}

export async function submit() {
  const { path, body } = await order();
  return requestJson(path, { method: "POST", headers: { "Content-Type": "application/json" }, body });
}

async function order() {
  const { by, ...roles } = roleOptions();
  const options = { ...modelForm.values(), ...roles };
  const comparing = ofGroups() && !("segments" in options);
  if (comparing && by === undefined && !inputs.second) {
    throw new Error("This analysis needs two groups or more. Give a column the role “group by”, or add a second file.");
  }
  if (!comparing && by !== undefined) throw new Error(`Choose Joint or Compare with no segments, or take the role “group by” from ${by}.`);
  const used = comparing && by === undefined ? [inputs.first, inputs.second] : [inputs.first];
  const datasets = await Promise.all(used.map(async (input) => ({ name: input.name, id: await datasetId(input) })));
  const groups = datasets.map(({ id }) => ({ dataset_id: id }));
  const fixed = "max_edges" in options || "penalty" in options;
  const body = { ...(groups.length > 1 ? { groups } : groups[0]), by, ...options, label: writeLabel(datasets, by) };
  const noun = choice.value === "joint" ? "joint-selection" : choice.value || (fixed ? "fit" : "selection");
  return { path: `v1/${noun}s`, body: JSON.stringify(body, null, 1) };
}

export async function curlCommand() {
  const { path, body } = await order();
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const lines = [
    `curl ${quoted(new URL(path, location.href).href)}`,
    hasKey() && '-H "Authorization: Bearer $DCGGM_API_KEY"',
    `-H 'Prefer: wait=50' -d ${quoted(body)}`,
  ];
  return lines.filter(Boolean).join(" \\\n");
}
