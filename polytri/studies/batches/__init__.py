"""Running one function on many cases: on several cores or a cluster, and resumably."""
