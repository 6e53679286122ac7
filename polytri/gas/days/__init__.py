"""Time: a network and a profile make one larger network, the `Day`. docs/methods/linepack.md states the model."""
