"""The last stage: applies --ignore, the baseline and --fail-on, and makes the report."""
