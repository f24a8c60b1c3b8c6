"""States in order of falling probability."""
