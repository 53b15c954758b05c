"""Where numbers become words: sentences, verdicts, methods and result tables."""
