"""Reading users' files as people save them, and writing ours without losing theirs."""
