"""Memory experiments, and users' own circuits."""
