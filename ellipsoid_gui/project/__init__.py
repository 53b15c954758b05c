"""What a project holds, and the changes that can be made to it."""
