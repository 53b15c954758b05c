"""Tables that say how far in each chromosome lies, and give no coordinates."""
