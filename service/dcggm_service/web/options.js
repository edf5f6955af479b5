// The options that the page offers, each with its line of explanation. `form.js` says what the keys mean.

const words = (...list) => Object.fromEntries(list.map((word) => [word, ""]));
const inGroup = (group, options) => options.map((option) => ({ group, ...option }));

export const READING = [
  { name: "columns", title: "Columns", blank: "all", help: "Names, numbers or ranges, such as age,4-9,A1-O5." },
  { name: "exclude", title: "Leave out", blank: "none", help: "Columns to drop, written in the same way." },
  { name: "na_values", title: "Missing codes", blank: "NA and blanks", help: "Such as -99, or age:99 for one column." },
  { name: "levels", title: "Scale words", blank: "none", help: "From lowest to highest, or auto for English scales." },
  { name: "tick_boxes", title: "Tick boxes", blank: "none", help: "Columns in which a mark is 1 and a blank is 0." },
  { name: "transposed", title: "One variable per row", type: "flag", help: "As in tables of genes or taxa." },
  { name: "pivot", title: "Long table", blank: "no", help: "Its key, variable and value, such as sample,assay,result." },
  { name: "kind", title: "Holds", choices: words("data", "covariance"), help: "Observations, or a matrix of them." },
  { name: "header", title: "Header", help: "true, false, the row of the names, or rows such as 1-2." },
  { name: "last_row", title: "Last row", help: "The number of the last observation's row, above any summary." },
  { name: "sheet", title: "Sheet", help: "A workbook's sheet, by name or number." },
  { name: "table", title: "Table", help: "Which of several in the file, or all to join them." },
  {
    name: "separator", title: "Separator", help: "What stands between cells.",
    choices: words("comma", "semicolon", "tab", "space", "pipe"),
  },
  { name: "decimal", title: "Decimal mark", choices: words("point", "comma"), help: "1.5 or 1,5." },
  {
    name: "detection_limit", title: "Below the limit", blank: "refuse", choices: words("half", "limit"),
    help: "A cell such as <0.5 becomes half the limit, or the limit.",
  },
  { name: "encoding", title: "Encoding", help: "Such as cp1250, if names look wrong." },
];

const onRows = ({ covariance }) => !covariance;
const alone = ({ analysis }) => analysis !== "joint";
const penalised = ({ method = "dc" }) => !method.startsWith("dc");
const under = (wanted) => ({ criterion }) => criterion === wanted;
const adjustment = (option) => ({ adjustable: true, applies: onRows, ...option });

export const MODEL = [
  ...inGroup("main", [
    {
      name: "resamples", title: "Resamples", type: "number", usual: 1000, help: "More give steadier figures, and take longer.",
      applies: ({ analysis }) => ["bootstrap", "comparison"].includes(analysis),
    },
    {
      name: "segments", title: "Segments", type: "json", blank: "none", applies: ({ analysis }) => analysis === "joint",
      help: "For one series: auto finds where its network changes, or give the number of stretches.",
    },
    {
      name: "n_samples", title: "Rows behind the covariance", type: "number", blank: "",
      applies: ({ covariance }) => Boolean(covariance), help: "They say how much evidence an edge has.",
    },
    {
      name: "adjust", title: "Adjust for trends, outliers, batches and the like", type: "flag", on: "auto",
      usual: "none", help: "Checks the rows, treats what it finds, and says so.",
    },
    {
      name: "method", title: "Method", usual: "dc", applies: alone,
      choices: {
        dc: "Finds the best graph of a size, and does not shrink its edges.",
        glasso: "The graphical lasso. With ebic, it is qgraph's EBICglasso.",
        scad: "A lasso that leaves strong edges unshrunk.",
        adaptive_lasso: "A lasso that is harder on edges that first looked weak.",
        dc_paper: "The published DC algorithm, to repeat the paper.",
      },
    },
    {
      name: "max_edges", title: "Edge budget", type: "number", blank: "choose for me", applies: alone,
      help: "The most edges to allow, if you know.",
    },
    {
      name: "penalty", title: "Penalty", type: "number", blank: "choose for me",
      applies: (above) => penalised(above) && above.max_edges === undefined, help: "The larger, the fewer edges.",
    },
    {
      name: "criterion", title: "Criterion", usual: "auto",
      applies: ({ max_edges, penalty }) => max_edges === undefined && penalty === undefined,
      choices: {
        auto: "Gives each edge a probability, and keeps those that maximise the expected F1 score.",
        fdr: "As many edges as keep the share of false ones within a bound.",
        ebic: "Cautious: keeps only edges that are beyond doubt.",
        bic: "Weighs fit against size, less strictly than ebic.",
        aic: "Generous: keeps many weak edges.",
        cv: "The graph that best predicts held-out rows.",
        stars: "The densest graph that is stable across subsamples.",
      },
    },
    { name: "fdr", title: "False share", type: "number", usual: 0.1, applies: under("fdr"), help: "From 0 to 1." },
    {
      name: "refit", title: "Weights", usual: "likelihood",
      applies: (above) => !penalised(above) && above.method !== "dc_paper" && (under("auto")(above) || under("fdr")(above)),
      choices: {
        likelihood: "Those that best fit the chosen edges.",
        averaged: "For prediction: every pair that might be linked, weakened by its doubt.",
      },
    },
    { name: "gamma", title: "Gamma", type: "number", usual: 0.5, applies: under("ebic"), help: "What an edge costs." },
    { name: "folds", title: "Folds", type: "number", usual: 5, applies: under("cv"), help: "Each is held out in turn." },
    adjustment({
      name: "correlation", title: "Correlation", usual: "pearson", help: "To suit the variables' scales and shapes.",
      choices: {
        pearson: "For continuous, roughly normal variables.",
        polychoric: "For ordinal items, such as Likert scales.",
        nonparanormal: "Makes skewed variables normal by their ranks.",
        spearman: "By ranks, so skew and outliers matter little.",
        kendall: "By the order of pairs; suits many ties.",
      },
    }),
  ]),
  ...inGroup("adjustments", [
    adjustment({
      name: "transform", title: "Transform", usual: "none", help: "Changes the values before all else.",
      choices: {
        none: "",
        log: "For positive, skewed amounts.",
        clr: "For counts whose total varies from row to row.",
        differences: "The change from each row to the next.",
        log_returns: "The relative change, as for prices.",
      },
    }),
    adjustment({
      name: "outliers", title: "Outliers", usual: "keep", help: "What to do with extreme values.",
      choices: { keep: "", robust: "Wild cells become gaps, and extreme rows count for less." },
    }),
    adjustment({
      name: "serial", title: "Serial dependence", usual: "ignore", help: "For rows that resemble their neighbours.",
      choices: {
        ignore: "",
        discount: "Keeps the values, and counts fewer rows.",
        remove: "Links only what the earlier rows do not predict.",
      },
    }),
    {
      name: "lags", title: "Lags", type: "number", usual: 1, applies: ({ serial }) => serial === "remove",
      help: "How many earlier rows predict each one.",
    },
    adjustment({ name: "trend", title: "Trend", type: "number", usual: 0, help: "The degree to remove: 1 is a line." }),
    adjustment({ name: "season", title: "Season", type: "json", blank: "none", help: "A period in rows, or a label." }),
    adjustment({
      name: "min_prevalence", title: "Least prevalence", type: "number", usual: 0,
      help: "Drops variables that are non-zero in a smaller share of rows.",
    }),
    {
      name: "hidden_factors", title: "Hidden factors", type: "json", usual: 0, adjustable: true,
      help: "How many unmeasured common causes, or auto.",
    },
  ]),
  ...inGroup("rare", [
    {
      name: "missing", title: "Gaps", usual: "auto", applies: onRows,
      choices: {
        auto: "Uses every value that is there.",
        listwise: "Drops each row that has a gap.",
        pairwise: "Each pair uses the rows that have both.",
        em: "Maximum likelihood, by expectation-maximisation.",
        error: "Refuses data with gaps.",
      },
    },
    { name: "centrality", title: "Closeness and betweenness", type: "flag", help: "Slow for many variables." },
    {
      name: "shrinkage", title: "Shrinkage", type: "json", usual: "auto",
      help: "Toward no correlation: none, touloumis, ledoit_wolf, or 0 to 1.",
    },
    {
      name: "standardize", title: "Standardize", type: "json", usual: true, choices: words("true", "false"),
      help: "Solves on correlations, so that units do not matter.",
    },
    {
      name: "penalize_diagonal", title: "Penalise the diagonal", type: "flag", applies: penalised,
      help: "As R's glasso does by default.",
    },
    {
      name: "required_edges", title: "Required edges", type: "json", usual: [], blank: "none",
      help: 'Pairs that are always linked, as [["a", "b"]].',
    },
    {
      name: "forbidden_edges", title: "Forbidden edges", type: "json", usual: [], blank: "none",
      help: "Pairs that never are, written in the same way.",
    },
    {
      name: "grid", title: "Grid", type: "json", blank: "found on the way", applies: ({ criterion }) => Boolean(criterion),
      help: "The budgets or penalties to try, as [5, 10, 20].",
    },
    { name: "seed", title: "Seed", type: "number", usual: 0, help: "Fixes whatever is drawn at random." },
  ]),
];
