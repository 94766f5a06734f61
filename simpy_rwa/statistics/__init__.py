"""Confidence intervals, paired differences, control variates and rankings."""
