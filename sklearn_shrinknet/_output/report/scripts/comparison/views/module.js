// One module of a comparison: how its genes correlate in each group.

function comparedModuleView(address) {
  const module = placeIn(data.modules, address);
  if (module === null) return null;
  const { genes, correlations } = data.modules[module];
  const title = html("h2", {}, dot(moduleColour(module)), moduleName(module));
  const heading = headingWith(title, previousAndNext("module", data.comparison.moduleOrder, module));
  const drawn = correlations ? live((width) => correlationFigure(module, width)) : withoutValuesNote();
  const content = [
    heading,
    comparedModuleFacts(module),
    cautionNote(genes),
    html("section", { id: "correlations" }, html("h3", {}, "How its genes correlate"), drawn),
    comparedMembers(module),
  ];
  const within = edgesAmong(genes);
  if (within.length) content.push(html("div", { class: "narrow" }, section("Changed edges within it", changesTable(`Changed edges of module ${module}`, within))));
  return { tab: null, content };
}

function comparedModuleFacts(module) {
  const { genes, change, hasChanged, direction, means, q } = data.modules[module];
  let verdict = ": not shown to differ";
  if (hasChanged) verdict = ` ${directionText(direction)}`;
  if (change === "unclear") verdict = ": weak in one group, but not significantly different";
  const inGroups = groups.map((group, place) => `${decimal(means[place])} in ${group}`);
  return note(
    changeLabel(change, null),
    `${verdict} (q = ${probability(q)}). `,
    `The mean correlation of its ${counted(genes.length, "gene")} is ${inGroups.join(", ")}.`,
  );
}

function correlationFigure(module, width) {
  const { title, genes, means, correlations } = data.modules[module];
  const count = Math.round(Math.sqrt(unpack(correlations[0]).length));
  const detailOf = (group) => `Mean correlation ${decimal(means[group])}`;
  const panels = groupPanels(width, detailOf, (group, panel) => correlationPicture(module, group, panel));
  const caption = ["The columns are the same genes as the rows."];
  if (count < genes.length) caption.push(`These are the first ${count} of ${whole(genes.length)}.`);
  caption.push(ON_SCORES, cautionText(genes));
  const key = legend(html("span", {}, "Correlation ", rampKey(BELOW_TO_ABOVE, "−1", "1")));
  return figure(`Correlations in module ${module} (${title})`, panels, { key, caption: caption.join(" ") });
}

function correlationPicture(module, group, availableWidth) {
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
  return picture(left + side, side, `Module ${module} in ${groups[group]}`, image, labels);
}

function comparedMembers(module) {
  const { genes } = data.modules[module];
  const genesOf = (gene) => [gene];
  const memberColumns = [geneColumn("Gene", undefined, hubMarked)];
  if (levels) {
    memberColumns.push(
      ...groupColumns("Mean", (gene) => ofGene(levels.means, gene), "Mean"),
      ...groupColumns("Standard deviation", (gene) => ofGene(levels.deviations, gene), "SD"),
    );
  }
  const rewiring = { ...qColumn((gene) => (rewired.has(gene) ? geneQ[gene] : null)), heading: "q-value, if rewired" };
  memberColumns.push(rewiring, ...cautionColumns(genes, genesOf));
  const explanation = note("A module also weakens where its genes are switched off, or no longer vary from sample to sample.");
  const listed = table(`Genes of module ${module}`, memberColumns, genes, { shown: 30, genesOf });
  return html("section", { id: "members" }, html("h3", {}, "Genes"), explanation, listed);
}
