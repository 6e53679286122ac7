"""Time: a network and a profile make one larger network, the `Day`. docs/days.md states the model."""
