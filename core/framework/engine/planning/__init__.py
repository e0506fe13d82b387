"""What to run: from specs to jobs, their chunks, and when each has run enough. No processes, and no clock."""
