"""From bytes to values: decoding, numbers, delimited tables, and YAML, JSON and XML trees. It knows no network."""
