"""An index on disk: a manifest and immutable LMDB segments."""
