"""What is to be played: scenarios, entrants and their matches, checked before anything runs."""
