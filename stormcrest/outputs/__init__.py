"""Files out: exports, figures and the report, all from one view of a run."""
