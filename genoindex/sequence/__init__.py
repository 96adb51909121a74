"""The alphabet, the packed text, patterns and regions."""
