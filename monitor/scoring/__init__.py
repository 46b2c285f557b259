"""From truth and reports to figures of merit."""
