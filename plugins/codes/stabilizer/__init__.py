"""Short and algebraic stabilizer codes, and those that users define."""
