"""The paper's tables as functions, and the bundled examples."""
