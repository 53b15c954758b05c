"""Two ways to solve the same `subproblems`: `fast`, and `reference`, which checks it."""
