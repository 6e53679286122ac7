"""Finding true states: a local solve for one choice of modes, and a search over those choices."""
