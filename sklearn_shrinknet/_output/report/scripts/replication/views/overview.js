// The first view of a replication: the edges that kept their sign, and the modules that held together.

function replicationView() {
  const content = [subsetsSection(), preservationSection()];
  return { tab: "overview", content };
}

function subsetsSection() {
  const { subsets } = data.replication;
  if (!subsets.length) return null;
  const subsetColumns = [
    { heading: "Edges", value: ({ name }) => name },
    { heading: "Tested", value: ({ count }) => count, format: whole },
    { heading: "Keep their sign", value: ({ kept }) => kept, format: whole },
    {
      heading: "Share that keep it",
      value: ({ kept, count }) => kept / count,
      format: (share) => withMeter(percent(share), share),
    },
    { heading: "Estimated noise", value: (subset) => subset.noise, format: percent, smallestFirst: true },
  ];
  const explanation = note(
    "A false edge keeps its sign half of the time, so the share of noise is twice the share that change it. ",
    link("edges", "See the edges"),
    ".",
  );
  const name = "Edges that keep their sign";
  return html("section", { id: "subsets", class: "narrow" }, html("h2", {}, name), explanation, table(name, subsetColumns, subsets));
}

function preservationSection() {
  if (!data.modules.length) return null;
  const field = (name) => (module) => data.modules[module][name];
  const counts = [
    { heading: "Genes found", value: field("found") },
    { heading: "Genes", value: field("size") },
  ];
  const moduleColumns = [
    moduleColumn("Module", undefined, plainModuleLink),
    { heading: "Result", value: (module) => verdictWords(field("verdict")(module)), cell: (module) => verdictLabel(field("verdict")(module)) },
    { ...counts[0], format: whole, saved: counts, cell: (module) => counts.map(({ value }) => whole(value(module))).join(" of ") },
    { heading: "Correlation, first cohort", value: field("original"), format: decimal },
    { heading: "Correlation, second cohort", value: field("here"), format: decimal },
    { heading: "Random genes", meaning: "Their mean correlation in the second cohort", value: field("ofRandom"), format: decimal },
    qColumn(field("q")),
  ];
  const hasOriginals = data.modules.some(({ original }) => original !== null);
  const words = ["The numbers are the mean correlation of a module's genes; in the second cohort, of those that were found."];
  words.push(hasOriginals ? "“Much weaker” means that it has fallen below half." : "The stored result lacks those of the first cohort: fit again to see them.");
  const modules = sortedBy(data.modules.keys(), (module) => -(field("here")(module) ?? -1));
  const failed = modules.filter((module) => field("verdict")(module) !== "preserved");
  const preserved = modules.filter((module) => field("verdict")(module) === "preserved");
  const listed = (id, name, rows) => (rows.length ? html("section", { id }, html("h3", {}, `${name} (${whole(rows.length)})`), table(name, moduleColumns, rows)) : null);
  return html(
    "section",
    { id: "modules" },
    html("h2", {}, "Modules"),
    note(words.join(" ")),
    preservationFigure(),
    listed("preserved", "Preserved modules", preserved),
    listed("failed", "Modules that are much weaker, not preserved or not tested", failed),
  );
}

function preservationFigure() {
  const modules = [...data.modules.keys()].filter((module) => data.modules[module].original !== null && data.modules[module].here !== null);
  if (!modules.length) return null;
  const verdicts = Object.keys(VERDICT_COLOURS);
  const styleOf = (verdict) => ({ colour: VERDICT_COLOURS[verdict], shape: verdicts.indexOf(verdict) });
  const present = verdicts.filter((verdict) => modules.some((module) => data.modules[module].verdict === verdict));
  const span = [0, 1, ...modules.map((module) => data.modules[module].here)];
  const title = "The modules' mean correlations in the two cohorts";
  return live((availableWidth) => {
    const width = Math.min(availableWidth, 560);
    const height = 380;
    const { x, y, axes } = scatterFrame(width, height, { values: span, title: "First cohort" }, { values: span, title: "Second cohort" });
    const diagonal = svg("line", { x1: x.at(0), y1: y.at(0), x2: x.at(1), y2: y.at(1), stroke: RULE, "stroke-dasharray": 4 });
    const numbered = [];
    const marks = modules.map((module) => {
      const { original, here, verdict } = data.modules[module];
      const point = { x: x.at(original), y: y.at(here) };
      const drawn = mark(point.x, point.y, 5, styleOf(verdict));
      const hasSpace = numbered.every((other) => Math.abs(other.x - point.x) > 18 || Math.abs(other.y - point.y) > 11);
      let number = null;
      if (verdict !== "preserved" && hasSpace) {
        numbered.push(point);
        number = label(point.x + 7, point.y, String(module), { "font-size": 11 });
      }
      return svg("a", { href: `#module/${module}`, tabindex: -1 }, tooltip(moduleName(module)), drawn, number);
    });
    const key = legend(present.map((verdict) => markKey(styleOf(verdict), verdictWords(verdict))));
    const caption = "Each point is a module. On the dashed line, its genes are as correlated as they were.";
    return figure(title, picture(width, height, title, axes, diagonal, marks), { key, caption, hint: "Click one to open it." });
  });
}
