"""Questions that take more than one plan: comparisons, sweeps, risk, hiring and storm rosters."""
