"""Looking after a catalog: checking it, comparing its runs and pruning it."""
