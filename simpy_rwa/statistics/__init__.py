"""Confidence intervals, paired comparisons and control variates."""
