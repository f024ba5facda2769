"""Reading and writing the command's files. Internal: not a stable interface."""
