// What the forms hold for each job, so that a job on show can be changed and run again.

import { resetColumns, roleOptions, setRoles, unticked } from "./columns.js";
import { inputs, readAgain, readForm, restoreInputs, setSecond } from "./dataset.js";
import { readLabel } from "./label.js";
import { analysis, modelForm, setAnalysis, submit } from "./model.js";

// Of the jobs run in this tab, whose files are still at hand.
const remembered = new Map();
let inForms = null;

export async function run() {
  const state = {
    inputs: [inputs.first, inputs.second],
    reading: readForm.values(),
    unticked: [...unticked],
    options: { ...modelForm.values(), ...roleOptions() },
    analysis: analysis(),
  };
  inForms = (await submit()).id;
  remembered.set(inForms, state);
  location.hash = `job=${inForms}`;
}

export async function applyCure(cure, rerun) {
  const ofReading = Object.keys(cure).some((name) => readForm.has(name));
  if (!inputs.first || (ofReading && !inputs.first.file)) throw new Error("Choose the file again, to apply this to it.");
  if (ofReading) {
    readForm.set(cure);
    await readAgain();
  } else {
    if ("by" in cure || "segments" in cure) setAnalysis("joint");
    modelForm.set(cure);
    setRoles(cure);
  }
  if (rerun) await run();
}

/** Choices that were made for one file would mislead on another. */
export function takeFile(name) {
  if (!inputs.first || inputs.first.name === name) return;
  setSecond(null);
  showChoices({ options: { adjust: "auto" } });
}

/** Shows a job's input. Returns the function that takes its settings from its result, where only that has them. */
export async function reopen({ id, kind, label }) {
  if (id === inForms) return null;
  inForms = id;
  const { inputs: named, by } = readLabel(label);
  const state = remembered.get(id) ?? { inputs: named, options: { by }, analysis: kind };
  showChoices(state);
  await restoreInputs(state.inputs, state.reading);
  if (remembered.has(id)) return null;
  return ({ settings, bootstrap, comparison, joint, n_samples, nodes }) => {
    const { resamples } = bootstrap ?? comparison ?? {};
    const centrality = nodes[0].closeness != null;
    showChoices({ ...state, options: { ...settings, by, segments: joint?.segments, resamples, n_samples, centrality } });
  };
}

export function leaveJob() {
  inForms = null;
}

function showChoices({ options, unticked, analysis }) {
  modelForm.replace(options);
  resetColumns(options, unticked);
  setAnalysis(analysis);
}
