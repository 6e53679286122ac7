"""The gas network as a mixed-integer program in SCIP: section 4 of the paper, and beyond."""
