"""Our own files: configurations and projects."""
