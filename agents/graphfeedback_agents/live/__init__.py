"""What an agent reads and writes outside a simulator: logs, and its own saved file."""
