"""Where and when tasks run: pools, dispatch, interrupts and progress. No statistics."""
