"""Whether an output looks like its example."""
