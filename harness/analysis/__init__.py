"""From stored rows to verdicts, rankings and ratios."""
