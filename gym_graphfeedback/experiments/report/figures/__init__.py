"""Figures of results. None needs pyplot, and none tells agents apart by colour alone."""
