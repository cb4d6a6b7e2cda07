"""The third stage: turns an engine's results into findings, one for each mistake."""
