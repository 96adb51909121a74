"""The paged, pointerless suffix trie: suffix sort, page writer and page walk."""
