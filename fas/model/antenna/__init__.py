"""What a port radiates, at which frequencies, and how ports couple."""
