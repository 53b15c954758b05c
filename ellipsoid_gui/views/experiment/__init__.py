"""The Experiment side: measured cells, their arrangement, and their test."""
