// One module of a comparison: how its genes correlate in each group.

function comparedModuleView(address) {
  const module = placeIn(data.modules, address);
  if (module === null) return null;
  const { genes, means, correlations } = data.modules[module];
  const title = html("h2", {}, dot(moduleColour(module)), moduleName(module));
  const heading = headingWith(title, previousAndNext("module", data.comparison.moduleOrder, module));
  let drawn = withoutValuesNote();
  if (correlations) {
    drawn = groupPanels(
      (group) => `mean correlation ${decimal(means[group])}`,
      (group, width) => correlationFigure(module, group, width),
    );
  }
  const content = [
    heading,
    comparedModuleFacts(module),
    cautionNote(genes),
    html("section", { id: "correlations" }, html("h3", {}, "How its genes correlate"), drawn),
    comparedMembers(genes),
  ];
  const within = edgesAmong(genes);
  if (within.length) content.push(html("div", { class: "narrow" }, section("Changed edges within it", changesTable(within))));
  return { tab: null, content };
}

function comparedModuleFacts(module) {
  const { genes, change, hasChanged, direction, means, q } = data.modules[module];
  let verdict = ": not shown to differ";
  if (hasChanged) verdict = ` ${directionOr(direction)}`;
  if (change === "unclear") verdict = ": weak in one group, but not significantly different";
  const inGroups = groups.map((group, place) => `${decimal(means[place])} in ${group}`);
  return note(
    changeLabel(change, null),
    `${verdict} (q = ${probability(q)}). `,
    `The mean correlation of its ${counted(genes.length, "gene")} is ${inGroups.join(", ")}.`,
  );
}

function correlationFigure(module, group, availableWidth) {
  const { genes, correlations } = data.modules[module];
  const values = unpack(correlations[group]);
  const count = Math.round(Math.sqrt(values.length));
  const names = genes.slice(0, count).map((gene) => shortened(data.genes[gene], availableWidth / 4, 11));
  const left = largest(names.map((name) => textWidth(name, 11))) + 8;
  const side = Math.floor(Math.min(availableWidth - left, clamp(26 * count, 180, 420)));
  const colourAt = (row, column) => (row === column ? UNKNOWN : signedColour(values[row * count + column]));
  const cells = names.map((_, row) => names.map((__, column) => colourAt(row, column)));
  const step = side / count;
  const style = { "text-anchor": "end", "font-size": Math.min(11, step) };
  const labels = names.map((name, row) => label(left - 6, (row + 0.5) * step, name, style));
  const image = cellImage(cells, { x: left, y: 0, width: side, height: side });
  const drawing = picture(left + side, side, `Module ${module} in ${groups[group]}`, image, labels);
  const caption = ["The columns are the same genes."];
  if (count < genes.length) caption.push(`These are the first ${count} of ${whole(genes.length)}.`);
  return figure(drawing, { key: legend(rampKey(BELOW_TO_ABOVE, "−1", "1")), caption: caption.join(" ") });
}

function comparedMembers(genes) {
  const names = genes.map((gene) => data.genes[gene]).join("\n");
  const heading = headingWith(html("h3", {}, "Genes"), copyButton("Copy the names", names));
  const memberColumns = [{ heading: "Gene", cell: markedGene }];
  if (levels) {
    memberColumns.push(
      ...groupColumns("Its mean", (gene) => ofGene(levels.means, gene), "Mean"),
      ...groupColumns("Its standard deviation", (gene) => ofGene(levels.deviations, gene), "SD"),
    );
  }
  memberColumns.push({ heading: "Rewired", cell: (gene) => (rewired.has(gene) ? `q = ${probability(geneQ[gene])}` : "") });
  const explanation = note("A module also weakens where its genes are switched off, or no longer vary from sample to sample.");
  return html("section", { id: "members" }, heading, explanation, table(memberColumns, genes, { shown: 30 }));
}
