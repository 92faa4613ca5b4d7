"""From a graph to modules of genes, their eigengenes, and the gene sets that they hold."""
