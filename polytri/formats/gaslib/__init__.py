"""Reading GasLib's .net and .scn files."""
