"""The vertices of P: by pressure levels, with the flow row, with any links, and by the paper's Algorithm 2."""
