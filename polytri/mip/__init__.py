"""One SCIP model: its rows, the methods that impose the set condition, and their plugins."""
