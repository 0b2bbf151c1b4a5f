"""Playing a plan: chunks, engines, workers and the results folder."""
