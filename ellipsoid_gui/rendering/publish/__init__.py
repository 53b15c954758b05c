"""Pictures, composed figures and movies of a project, for the window and for `render` alike."""
