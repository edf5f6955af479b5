// A finished job: what it found, what it warns of and what was adjusted.

import { requestJson } from "./api.js";
import { byId, counted, decimals, element, grouped, percent, significant } from "./dom.js";
import { explore, MOST_DRAWN } from "./explorer.js";
import { showExports, showGroupExports } from "./exports.js";
import { showFurther } from "./further.js";
import { Network } from "./network.js";
import { showWarnings, worded } from "./warnings.js";

const MOST_ROLES = 20;

export function summarise({ n_edges, names, method, selection, bootstrap, comparison, joint, sample_size }) {
  if (sample_size) return summarisePlan(sample_size);
  const clauses = [
    `${counted(n_edges, "edge")} among ${counted(names.length, "variable")}`,
    `method ${method}`,
    selection && `chosen by criterion ${selection.criterion}`,
    bootstrap && counted(bootstrap.resamples, "resample"),
    comparison && "in the first group",
  ];
  const summary = `${clauses.filter(Boolean).join(", ")}.`;
  if (joint) return `${summary} ${summariseJoint(joint)}`;
  if (!comparison) return summary;
  const networks = comparison.contrasts?.length ? `${comparison.groups.length} networks` : "two networks";
  const verdict = comparison.p_value <= 0.05 ? `The ${networks} differ` : `No evidence that the ${networks} differ`;
  return `${summary} ${verdict} (${comparison.paired ? "paired " : ""}permutation test, p = ${significant(comparison.p_value)}).`;
}

function summarisePlan({ n_samples, max_rows, measure, target, power }) {
  const rows = n_samples ? `About ${grouped(n_samples)} rows give` : `No sample of up to ${grouped(max_rows)} rows gives`;
  return `${rows} ${measure} of at least ${target} in ${percent(power)} of studies. The network shown is the one that was assumed.`;
}

function summariseJoint({ groups, differences, segments }) {
  if (groups.length === 1) return "No change in the network was found.";
  const clear = differences.filter(({ probability }) => probability >= 0.9).length;
  return (
    `Those are the edges that most of the ${counted(groups.length, segments ? "segment" : "group")} have. ` +
    `Pairs that differ, with a probability of 90% or more: ${grouped(clear)}.`
  );
}

export async function showResult(result, path, signal) {
  const layout = await requestJson(`${path}/layout?max_edges=${MOST_DRAWN}`, { signal });
  const { adjustments = [], roles = [], scale, warnings } = result;
  showWarnings(byId("warnings"), warnings, { rerun: true });
  byId("adjustments").replaceChildren(...adjustments.map(({ message }) => element("li", {}, ...worded(message))));
  byId("scale").textContent = `Edges are partial correlations between ${scale}.`;
  byId("adjusted").hidden = !adjustments.length;
  showRoles(roles.filter(({ role }) => role !== "variable"));
  byId("certainty").textContent = certainty(result);
  byId("result").hidden = false;
  showFurther(result);
  let shown;
  const whose = (view) => (result.comparison && view.group === undefined ? "of the first group" : view.group === undefined ? "" : `of ${view.title}`);
  byId("whose").textContent = whose({});
  explore(new Network(result, layout), async (view) => {
    const { group } = view;
    byId("whose").textContent = whose(view);
    if (group !== shown) showGroupExports(result, path, signal, (shown = group));
    if (group === undefined) return result.nodes;
    return (await requestJson(`${path}/nodes?${new URLSearchParams({ format: "json", group })}`, { signal })).nodes;
  });
  await showExports(result, path, signal);
}

function showRoles(others) {
  const item = ({ column, role, reason }) => element("li", {}, element("strong", {}, column), ` (${role}): `, ...worded(reason));
  const more = others.length > MOST_ROLES && element("li", {}, `And ${grouped(others.length - MOST_ROLES)} more.`);
  byId("roles").replaceChildren(...others.slice(0, MOST_ROLES).map(item), ...(more ? [more] : []));
  byId("described").hidden = !others.length;
}

function verdictsText({ present, absent, undecided, unlisted, negligible }) {
  return (
    `Pairs: ${grouped(present)} present, ${grouped(absent)} absent (smaller than ${negligible}) and ${grouped(undecided)} undecided.` +
    (unlisted ? ` The other ${grouped(unlisted)} were not assessed.` : "")
  );
}

function certainty({ selection, bootstrap, comparison, verdicts }) {
  const expected = selection?.expected_false_edges;
  const stability = bootstrap?.strength_stability;
  const sentences = [
    !comparison && verdicts && verdictsText(verdicts),
    !comparison && expected != null && `Expected false edges: ${expected < 10 ? expected.toFixed(1) : grouped(Math.round(expected))}.`,
    stability && `Node strengths stay stable with up to ${Math.round(100 * stability.coefficient)}% of the rows dropped.`,
    comparison &&
      `The largest difference in an edge is ${decimals(comparison.max_difference)} ` +
        `(p = ${significant(comparison.p_value)}), and the difference in overall strength is ` +
        `${decimals(comparison.strength_difference)} (p = ${significant(comparison.strength_p_value)}).`,
  ];
  return sentences.filter(Boolean).join(" ");
}
