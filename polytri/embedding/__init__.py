"""A junction in a user's own model. `rows` describes it for any solver; one module per library adds it."""
