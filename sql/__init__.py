"""The SQL, a file a step. `tasks.database` runs it."""
