"""A module for each public function that stands behind a command."""
