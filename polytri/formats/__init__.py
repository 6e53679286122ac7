"""Files in and out: junctions, points, answers, and the formats of other polyhedral tools."""
