"""The ways to find a reliability, and the choice among them. Each gives an `Answer` for each demand level."""
