"""The facets of a convex hull, and the engines that compute them."""
