"""The vertices of P: by pressure levels, with the flow row, and by the paper's Algorithm 2."""
