"""A list of claims or events becomes a table of periods by risks."""
