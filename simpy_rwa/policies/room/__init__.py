"""Policies for the flexible grid that count the room which a choice takes from other pairs."""
